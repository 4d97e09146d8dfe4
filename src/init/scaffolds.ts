/** The files that the installer adds to an app, and its small edits of those that exist. */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { isError } from '../../runtime/schema/model/problems.ts'
import { scanDoctypes } from '../../runtime/server/doctypes/scan.ts'
import { PACKAGE_ROOT } from '../package-root.ts'
import type { AppFolder } from './app-folder.ts'

/** The folders in which an app keeps each kind of file. */
export interface AppDirs {
  app: string
  server: string
  doctypes: string
}

const SAMPLE_HANDLERS = 'stonecrop/sales-orders.ts'
const HTML_COMMENT = /<!--[^]*?-->/g
const PAGE_OUTLET = /<(?:NuxtPage|nuxt-page|RouterView|router-view)\b/
/** Matches the slashes and stars around a name in .gitignore, as in `/.data/*`. */
const GITIGNORE_DECORATION = /^(?:\*\*)?\/|\/?\*{0,2}$/g

/** Lists everything below a folder, which need not exist. */
export function filesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []
}

function readPackageFile(...path: string[]): string {
  return readFileSync(join(PACKAGE_ROOT, ...path), 'utf8')
}

export function copyTemplate(
  app: AppFolder,
  dirs: AppDirs,
  side: 'app' | 'server',
  path: string,
): void {
  app.create(join(dirs[side], path), readPackageFile('templates', side, path))
}

function hasPageOutlet(source: string | undefined): boolean {
  return source !== undefined && PAGE_OUTLET.test(source.replace(HTML_COMMENT, ''))
}

/**
 * Makes sure that pages can show. A new app has a welcome screen in their place.
 * An app with no app.vue needs no change, because Nuxt then shows the pages by itself.
 */
export function ensurePageOutlet(app: AppFolder, dirs: AppDirs): void {
  const appVue = join(dirs.app, 'app.vue')
  const layoutsDir = join(dirs.app, 'layouts')
  const layouts = filesIn(layoutsDir)
    .filter((name) => name.endsWith('.vue'))
    .map((name) => app.read(join(layoutsDir, name)))
  const source = app.read(appVue)
  if (source === undefined || [source, ...layouts].some(hasPageOutlet)) return

  app.edit(appVue, 'Put <NuxtPage /> in place of the welcome screen in', (text) =>
    text.replace(/<NuxtWelcome\s*\/>/, '<NuxtPage />'),
  )
  if (!hasPageOutlet(app.read(appVue)))
    app.todo.push(`Put <NuxtPage /> in ${app.relativePath(appVue)}. Without it, no page can show.`)
}

export function ignoreInGit(app: AppFolder, name: string): void {
  const lines = app.read('.gitignore')?.split('\n') ?? []
  const isIgnored = lines.some((line) => line.trim().replace(GITIGNORE_DECORATION, '') === name)
  if (!isIgnored) app.appendLine('.gitignore', `Added ${name} to`, name)
}

/**
 * Adds the sample doctypes and their handlers. The samples link to each other, so either all are
 * added or none is. They are taken back if they cause errors beside the app's own doctypes.
 */
export function addSamples(app: AppFolder, dirs: AppDirs, doctypeFolders: string[][]): void {
  const countErrors = (): number =>
    scanDoctypes(doctypeFolders, app.root).problems.filter(isError).length
  const samples = readdirSync(join(PACKAGE_ROOT, 'doctypes'))
  const missing = samples.filter((name) => !existsSync(join(dirs.doctypes, name)))
  const errorsBefore = countErrors()
  const stepsBefore = app.done.length

  for (const name of missing)
    app.create(join(dirs.doctypes, name), readPackageFile('doctypes', name))
  if (countErrors() <= errorsBefore) {
    const handlers = readPackageFile('playground/server', SAMPLE_HANDLERS)
    app.create(join(dirs.server, SAMPLE_HANDLERS), handlers)
    return
  }

  for (const name of missing) rmSync(join(dirs.doctypes, name))
  app.done.splice(stepsBefore)
  app.todo.push(
    `The sample doctypes clash with those in ${app.relativePath(dirs.doctypes)}, and were left out. They are in node_modules/nuxt-stonecrop/doctypes.`,
  )
}
