import { existsSync } from 'node:fs'
import { dirname, resolve, sep } from 'node:path'
import type { Nuxt } from '@nuxt/schema'
import { watch } from 'chokidar'
import { debounce } from '../debounce.ts'

/** Says whether an absolute path is a folder itself, or lies below it. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder + sep)
}

function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path))
}

/**
 * Calls `onChange` after the given events of chokidar, until Nuxt closes. The folders need not
 * exist yet, because each is watched from its nearest ancestor that does.
 */
export async function watchFolders(
  nuxt: Nuxt,
  paths: readonly string[],
  events: readonly string[],
  onChange: () => Promise<unknown>,
): Promise<void> {
  const folders = paths.map((path) => resolve(path))
  const ancestors = new Set(folders.map((folder) => nearestExisting(dirname(folder))))
  const isInOrAboveFolder = (path: string): boolean =>
    folders.some((folder) => isWithin(path, folder) || isWithin(folder, path))
  const watcher = watch([...ancestors], {
    ...nuxt.options.watchers.chokidar,
    ignoreInitial: true,
    ignored: (path) => !isInOrAboveFolder(resolve(path)),
  })

  const reaction = debounce(onChange)
  watcher.on('all', (event) => {
    if (events.includes(event)) reaction.schedule()
  })
  nuxt.hook('close', () => {
    reaction.cancel()
    return watcher.close()
  })
  await new Promise<void>((onReady) => watcher.once('ready', onReady))
}
