import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { isError } from '../../runtime/schema/model/problems.ts'
import { scanDoctypes } from '../../runtime/server/doctypes/scan.ts'
import { PACKAGE_ROOT } from '../package-root.ts'
import type { AppFolder } from './app-folder.ts'

/** Where an app keeps each kind of file. */
export interface Places {
  app: string
  server: string
  doctypes: string
}

const SAMPLE_HANDLERS = 'stonecrop/sales-orders.ts'

export const filesIn = (folder: string): string[] =>
  existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []

export function copyTemplate(
  app: AppFolder,
  places: Places,
  place: 'app' | 'server',
  path: string,
): void {
  app.create(
    join(places[place], path),
    readFileSync(join(PACKAGE_ROOT, 'templates', place, path), 'utf8'),
  )
}

/** A new app shows a welcome screen where its pages would be. With no app.vue, Nuxt shows them by itself. */
export function makeRoomForPages(app: AppFolder, places: Places): void {
  const file = join(places.app, 'app.vue')
  const layouts = filesIn(join(places.app, 'layouts'))
    .filter((name) => name.endsWith('.vue'))
    .map((name) => app.read(join(places.app, 'layouts', name)))
  const showsPages = (): boolean =>
    [app.read(file), ...layouts].some((source) =>
      /<(?:NuxtPage|nuxt-page|RouterView|router-view)\b/.test(
        source?.replace(/<!--[^]*?-->/g, '') ?? '',
      ),
    )
  if (app.read(file) === undefined || showsPages()) return
  app.edit(file, 'Put <NuxtPage /> in place of the welcome screen in', (source) =>
    source.replace(/<NuxtWelcome\s*\/>/, '<NuxtPage />'),
  )
  if (!showsPages())
    app.todo.push(`Put <NuxtPage /> in ${app.name(file)}. Without it, no page can show.`)
}

export function ignoreInGit(app: AppFolder, name: string): void {
  const isIgnored = app
    .read('.gitignore')
    ?.split('\n')
    .some((line) => line.trim().replace(/^(?:\*\*)?\/|\/?\*{0,2}$/g, '') === name)
  if (!isIgnored) app.appendLine('.gitignore', `Added ${name} to`, name)
}

/** The samples link to each other, so they come all together, and only if the app's own doctypes go with them. */
export function addSamples(app: AppFolder, places: Places, folders: string[][]): void {
  const countErrors = (): number => scanDoctypes(folders, app.root).problems.filter(isError).length
  const names = readdirSync(join(PACKAGE_ROOT, 'doctypes')).filter(
    (name) => !existsSync(join(places.doctypes, name)),
  )
  const [errors, steps] = [countErrors(), app.done.length]
  for (const name of names)
    app.create(
      join(places.doctypes, name),
      readFileSync(join(PACKAGE_ROOT, 'doctypes', name), 'utf8'),
    )
  if (countErrors() <= errors)
    return app.create(
      join(places.server, SAMPLE_HANDLERS),
      readFileSync(join(PACKAGE_ROOT, 'playground/server', SAMPLE_HANDLERS), 'utf8'),
    )
  for (const name of names) rmSync(join(places.doctypes, name))
  app.done.length = steps
  app.todo.push(
    `The sample doctypes clash with those in ${app.name(places.doctypes)}, and were left out. They are in node_modules/nuxt-stonecrop/doctypes.`,
  )
}
