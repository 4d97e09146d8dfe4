import { existsSync } from 'node:fs'
import { dirname, resolve, sep } from 'node:path'
import { updateTemplates } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { watch } from 'chokidar'
import type { Nitro } from 'nitropack/types'
import { log } from '../../runtime/server/log.ts'
import type { ResolvedOptions } from './options.ts'
import type { CreateRoutes } from './routes.ts'
import type { AppDoctypes } from './scan.ts'
import { serverFoldersOf, writeManifest } from './server.ts'
import { isOurTemplate } from './templates.ts'

/** An editor saves in several steps, and a checkout changes many files. */
const QUIET_MS = 80

const isWithin = (path: string, folder: string): boolean => path === folder || path.startsWith(folder + sep)
const nearestExisting = (path: string): string => existsSync(path) ? path : nearestExisting(dirname(path))

/** Watches folders that need not exist yet, from their nearest ancestors that do. */
async function watchFolders(nuxt: Nuxt, written: string[], events: string[], onChange: () => Promise<unknown>): Promise<void> {
  const folders = written.map(folder => resolve(folder))
  const watcher = watch([...new Set(folders.map(folder => nearestExisting(dirname(folder))))], {
    ...nuxt.options.watchers.chokidar,
    ignoreInitial: true,
    ignored: path => !folders.some(folder => isWithin(resolve(path), folder) || isWithin(folder, resolve(path))),
  })
  let timer: NodeJS.Timeout | undefined
  let running: Promise<unknown> = Promise.resolve()
  watcher.on('all', (event) => {
    if (!events.includes(event)) return
    clearTimeout(timer)
    timer = setTimeout(() => running = running.then(onChange).catch(error => log.error(error)), QUIET_MS)
  })
  nuxt.hook('close', () => {
    clearTimeout(timer)
    return watcher.close()
  })
  await new Promise<void>(ready => watcher.once('ready', ready))
}

/** Makes a new or edited doctype take effect while `nuxt dev` runs. */
export async function setupDevWatcher(nuxt: Nuxt, options: ResolvedOptions, doctypes: AppDoctypes, createRoutes: CreateRoutes): Promise<void> {
  const isReady = new Promise<void>(ready => nuxt.hook('build:done', () => ready()))

  await watchFolders(nuxt, options.doctypeFolders.flat(), ['add', 'change', 'unlink', 'unlinkDir'], async () => {
    await isReady
    const before = createRoutes()
    const hadProblem = doctypes.problem !== undefined
    doctypes.rescan()
    if (hadProblem && !doctypes.problem) log.success('The doctypes have no errors now.')
    if (options.server) writeManifest(nuxt, doctypes)

    if (JSON.stringify(createRoutes()) !== JSON.stringify(before)) {
      // Nuxt asks for the routes again when one of their pages changes. With no page yet, only a restart turns routing on.
      const page = nuxt.apps.default?.pages?.findLast(({ file }) => before.some(route => route.file === file))?.file
      if (!page) return nuxt.callHook('restart')
      await nuxt.callHook('builder:watch', 'change', page)
    }
    await updateTemplates({ filter: template => isOurTemplate(template) || template.filename === 'routes.mjs' })
  })

  if (!options.server) return
  let nitro: Nitro | undefined
  nuxt.hook('nitro:init', instance => void (nitro = instance))
  await watchFolders(nuxt, serverFoldersOf(nuxt), ['add', 'unlink'], async () => nitro?.hooks.callHook('rollup:reload'))
}
