import { dirname, extname, join, resolve } from 'node:path'
import { updateTemplates } from '@nuxt/kit'
import type { Nuxt, NuxtPage } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import { log } from '../../runtime/server/log.ts'
import { debounce } from '../debounce.ts'
import type { AppOperations } from './operations.ts'
import type { ResolvedOptions } from './options.ts'
import type { CreateRoutes } from './routes.ts'
import type { AppDoctypes } from './scan.ts'
import { serverFoldersOf, writeManifest } from './server.ts'
import { isOurTemplate } from './templates.ts'
import { isWithin, watchFolders } from './watch-folders.ts'

/** Regenerates the operations, and reloads those of the app and the server that it has changed. */
async function refreshOperations(
  operations: AppOperations,
  reloadServer: () => Promise<unknown>,
): Promise<void> {
  const joinTexts = (): string => operations.definitions.map(({ text }) => text).join()
  const textsBefore = joinTexts()
  const codeBefore = operations.code
  await operations.regenerate()
  if (operations.code !== codeBefore) await updateTemplates({ filter: isOurTemplate })
  if (joinTexts() !== textsBefore) await reloadServer()
}

/** Calls `onChange` when a document changes, or a server file that may add to the schema. */
async function watchDocuments(
  nuxt: Nuxt,
  operations: AppOperations,
  onChange: () => void,
): Promise<void> {
  nuxt.hook('builder:watch', (_event, path) => {
    const isDocument = /\.(?:gql|graphql)$/.test(path)
    const mayChangeSchema = operations.files.length > 0 && /\bserver\b/.test(path)
    if (isDocument || mayChangeSchema) onChange()
  })

  // Nuxt itself watches only its app and server folders. Elsewhere we watch the folder of each
  // document, so as to see new ones too, but never the whole root.
  const { rootDir, srcDir } = nuxt.options
  const paths = [join(rootDir, 'graphql'), ...operations.files]
    .filter((path) => !isWithin(resolve(path), resolve(srcDir)))
    .map((path) => {
      const isFileInSubfolder = extname(path) && resolve(dirname(path)) !== resolve(rootDir)
      return isFileInSubfolder ? dirname(path) : path
    })
  await watchFolders(nuxt, paths, ['add', 'change', 'unlink'], async () => onChange())
}

function rescanDoctypes(nuxt: Nuxt, options: ResolvedOptions, doctypes: AppDoctypes): void {
  const hadProblem = doctypes.problem !== undefined
  doctypes.rescan()
  if (hadProblem && !doctypes.problem) log.info('The doctypes have no errors now.')
  if (options.server) writeManifest(nuxt, doctypes)
}

/** Finds the file of a page that Nuxt has registered for one of our routes. */
function findPageFile(nuxt: Nuxt, routes: readonly NuxtPage[]): string | undefined {
  const pages = nuxt.apps.default?.pages ?? []
  return pages.findLast(({ file }) => routes.some((route) => route.file === file))?.file
}

/** Makes a new or edited doctype, document or server file take effect while `nuxt dev` runs. */
export async function setupDevWatcher(
  nuxt: Nuxt,
  options: ResolvedOptions,
  doctypes: AppDoctypes,
  createRoutes: CreateRoutes,
  operations: AppOperations,
): Promise<void> {
  const firstBuild = new Promise<void>((onDone) => nuxt.hook('build:done', () => onDone()))
  let nitro: Nitro | undefined
  nuxt.hook('nitro:init', (instance) => {
    nitro = instance
  })
  const reloadServer = async (): Promise<unknown> => nitro?.hooks.callHook('rollup:reload')

  const operationsRefresh = debounce(async () => {
    await firstBuild
    await refreshOperations(operations, reloadServer)
  })

  async function refreshDoctypes(): Promise<void> {
    await firstBuild
    const routesBefore = createRoutes()
    rescanDoctypes(nuxt, options, doctypes)

    if (JSON.stringify(createRoutes()) !== JSON.stringify(routesBefore)) {
      // Nuxt asks for the routes again when it hears that one of their pages has changed.
      // If there is no such page yet, only a restart turns routing on.
      const pageFile = findPageFile(nuxt, routesBefore)
      if (!pageFile) return nuxt.callHook('restart')
      await nuxt.callHook('builder:watch', 'change', pageFile)
    }
    await updateTemplates({
      filter: (template) => isOurTemplate(template) || template.filename === 'routes.mjs',
    })
    operationsRefresh.schedule()
  }

  await watchDocuments(nuxt, operations, operationsRefresh.schedule)
  const doctypeEvents = ['add', 'change', 'unlink', 'unlinkDir']
  await watchFolders(nuxt, options.doctypeFolders.flat(), doctypeEvents, refreshDoctypes)
  if (options.server)
    await watchFolders(nuxt, serverFoldersOf(nuxt), ['add', 'unlink'], reloadServer)
}
