import { existsSync } from 'node:fs'
import { dirname, extname, join, resolve, sep } from 'node:path'
import { updateTemplates } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { watch } from 'chokidar'
import type { Nitro } from 'nitropack/types'
import { log } from '../../runtime/server/log.ts'
import { settled } from '../settled.ts'
import type { AppOperations } from './operations.ts'
import type { ResolvedOptions } from './options.ts'
import type { CreateRoutes } from './routes.ts'
import type { AppDoctypes } from './scan.ts'
import { serverFoldersOf, writeManifest } from './server.ts'
import { isOurTemplate } from './templates.ts'

const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder + sep)
const nearestExisting = (path: string): string =>
  existsSync(path) ? path : nearestExisting(dirname(path))

/** Watches folders that need not exist yet, from their nearest ancestors that do. */
async function watchFolders(
  nuxt: Nuxt,
  written: string[],
  events: string[],
  onChange: () => Promise<unknown>,
): Promise<void> {
  const folders = written.map((folder) => resolve(folder))
  const watcher = watch([...new Set(folders.map((folder) => nearestExisting(dirname(folder))))], {
    ...nuxt.options.watchers.chokidar,
    ignoreInitial: true,
    ignored: (path) =>
      !folders.some((folder) => isWithin(resolve(path), folder) || isWithin(folder, resolve(path))),
  })
  const react = settled(onChange)
  watcher.on('all', (event) => events.includes(event) && react())
  nuxt.hook('close', () => {
    react.cancel()
    return watcher.close()
  })
  await new Promise<void>((ready) => watcher.once('ready', ready))
}

/** Makes a new or edited doctype or document take effect while `nuxt dev` runs. */
export async function setupDevWatcher(
  nuxt: Nuxt,
  options: ResolvedOptions,
  doctypes: AppDoctypes,
  createRoutes: CreateRoutes,
  operations: AppOperations,
): Promise<void> {
  const isReady = new Promise<void>((ready) => nuxt.hook('build:done', () => ready()))
  let nitro: Nitro | undefined
  nuxt.hook('nitro:init', (instance) => void (nitro = instance))

  const regenerate = settled(async () => {
    await isReady
    const texts = (): string => operations.definitions.map(({ text }) => text).join()
    const [textsBefore, codeBefore] = [texts(), operations.code]
    await operations.regenerate()
    if (operations.code !== codeBefore) await updateTemplates({ filter: isOurTemplate })
    if (texts() !== textsBefore) await nitro?.hooks.callHook('rollup:reload')
  })
  nuxt.hook(
    'builder:watch',
    (_event, path) =>
      void (
        (/\.(?:gql|graphql)$/.test(path) ||
          (operations.files.length > 0 && /\bserver\b/.test(path))) &&
        regenerate()
      ),
  )
  // Nuxt itself watches only its app and server folders.
  const outside = [join(nuxt.options.rootDir, 'graphql'), ...operations.files].filter(
    (path) => !isWithin(resolve(path), resolve(nuxt.options.srcDir)),
  )
  await watchFolders(
    nuxt,
    outside.map((path) =>
      extname(path) && resolve(dirname(path)) !== resolve(nuxt.options.rootDir)
        ? dirname(path)
        : path,
    ),
    ['add', 'change', 'unlink'],
    async () => regenerate(),
  )

  await watchFolders(
    nuxt,
    options.doctypeFolders.flat(),
    ['add', 'change', 'unlink', 'unlinkDir'],
    async () => {
      await isReady
      const before = createRoutes()
      const hadProblem = doctypes.problem !== undefined
      doctypes.rescan()
      if (hadProblem && !doctypes.problem) log.info('The doctypes have no errors now.')
      if (options.server) writeManifest(nuxt, doctypes)

      if (JSON.stringify(createRoutes()) !== JSON.stringify(before)) {
        // Nuxt asks for the routes again when one of their pages changes. With no page yet, only a restart turns routing on.
        const page = nuxt.apps.default?.pages?.findLast(({ file }) =>
          before.some((route) => route.file === file),
        )?.file
        if (!page) return nuxt.callHook('restart')
        await nuxt.callHook('builder:watch', 'change', page)
      }
      await updateTemplates({
        filter: (template) => isOurTemplate(template) || template.filename === 'routes.mjs',
      })
      regenerate()
    },
  )

  if (options.server)
    await watchFolders(nuxt, serverFoldersOf(nuxt), ['add', 'unlink'], async () =>
      nitro?.hooks.callHook('rollup:reload'),
    )
}
