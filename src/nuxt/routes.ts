import { existsSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { addRouteMiddleware, extendPages, resolveAlias } from '@nuxt/kit'
import type { Nuxt, NuxtPage } from '@nuxt/schema'
import { required } from '../../runtime/schema/assert.ts'
import type { FieldMeta } from '../../runtime/schema/definitions/field.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { fileStem } from '../../runtime/schema/model/draft.ts'
import type { Doctype } from '../../runtime/schema/model/types.ts'
import { log } from '../../runtime/server/log.ts'
import type { ParsedDoctype, ResolvedOptions } from './options.ts'
import { runtimeFile } from './paths.ts'
import type { AppDoctypes } from './scan.ts'

/** Makes our routes from the doctypes as they are now. */
export type CreateRoutes = () => NuxtPage[]

const MIDDLEWARE = 'stonecrop-doctype'
const HOME_ROUTE = 'stonecrop-home'
const ACCOUNT_PAGES = ['sign-in', 'account', 'users']

/** Matches the app.vue of a new project, which has a welcome screen and cannot show a page. */
const UNTOUCHED_STARTER =
  /^<template>(?:<div>)?(?:<NuxtRouteAnnouncer\/>)?<NuxtWelcome\/>(?:<\/div>)?<\/template>$/

function parseDoctypes({ sources = [], model }: AppDoctypes): ParsedDoctype[] {
  return sources.map(({ file, data: fileData }) => {
    // The meta of a route reaches the browser, and the permissions must not.
    const { permissions: _permissions, ...data } = fileData as ParsedDoctype['data']
    let fields = data.fields ?? data.schema
    if (data.inherits) {
      const doctype = model?.doctypes.find((candidate) => candidate.file === file)
      const allFields = required(doctype, 'The model has a doctype for each source').fields
      fields = allFields.filter((field) => !field.implicit)
    }
    return structuredClone({ fileName: fileStem(file), data, fields: fields as FieldMeta[] })
  })
}

function componentRoutes(doctypes: ParsedDoctype[], file: string): NuxtPage[] {
  return doctypes.map(({ fileName, data, fields }) => {
    const path = (data.slug ?? fileName.toLowerCase()).replace(/^\//, '')
    return {
      name: `stonecrop-${path}`,
      path: `/${path}`,
      file,
      meta: { schema: fields, doctype: data },
    }
  })
}

function desktopRoute(name: string, path: string, meta = {}): NuxtPage {
  return {
    name: `stonecrop-${name}`,
    path,
    file: runtimeFile('nuxt/app/DesktopPage.vue'),
    // All routes have the same key, so Nuxt keeps the page mounted from one to the next.
    meta: { ...meta, key: 'stonecrop' },
  }
}

/**
 * All doctypes share each route, so that neither the bundle nor the work of a request grows with
 * their number.
 */
function builtInRoutes(
  doctypes: readonly Doctype[],
  { routePrefix, server, auth }: ResolvedOptions,
): NuxtPage[] {
  const routes = [desktopRoute('home', routePrefix || '/')]
  if (doctypes.length > 0) {
    const slugPatterns = doctypes.map(({ slug }) => encodeURI(slug).replaceAll('.', '[.]')).sort()
    const listPath = `${routePrefix}/:doctype(${slugPatterns.join('|')})`
    routes.push(
      desktopRoute('list', listPath, { middleware: [MIDDLEWARE] }),
      desktopRoute('new', `${listPath}/new`, { middleware: [MIDDLEWARE] }),
      desktopRoute('record', `${listPath}/:id`, { middleware: [MIDDLEWARE] }),
    )
  }
  if (server && auth) {
    for (const name of ACCOUNT_PAGES) routes.push(desktopRoute(name, `${routePrefix}/_${name}`))
  }
  return routes
}

/** Returns undefined if the options leave the doctypes without routes. */
function chooseRoutes(
  nuxt: Nuxt,
  options: ResolvedOptions,
  doctypes: AppDoctypes,
): CreateRoutes | undefined {
  const { routeStrategy, pageComponent, pages } = options
  if (routeStrategy) return () => routeStrategy(parseDoctypes(doctypes))
  if (pageComponent) {
    const file = resolve(nuxt.options.srcDir, resolveAlias(pageComponent))
    if (!existsSync(file))
      throw new SetupError(
        `nuxt.config: pageComponent names ${file}, which does not exist. Give its path from ${nuxt.options.srcDir}.`,
      )
    return () => componentRoutes(parseDoctypes(doctypes), file)
  }
  if (!pages) return undefined
  addRouteMiddleware({ name: MIDDLEWARE, path: runtimeFile('nuxt/app/doctype-middleware.ts') })
  return () => builtInRoutes(doctypes.model?.doctypes ?? [], options)
}

function isUntouchedStarter(appVue: string | null | undefined): boolean {
  if (!appVue || !existsSync(appVue)) return false
  return UNTOUCHED_STARTER.test(readFileSync(appVue, 'utf8').replace(/\s/g, ''))
}

/** Adds the routes of the doctypes. The watcher uses the result to see when they change. */
export function setupRoutes(
  nuxt: Nuxt,
  options: ResolvedOptions,
  doctypes: AppDoctypes,
): CreateRoutes {
  const createRoutes = chooseRoutes(nuxt, options, doctypes)
  if (!createRoutes) {
    log.warn(
      'Neither pageComponent nor routeStrategy is set, and the built-in pages are off, so the doctypes get no routes.',
    )
    return () => []
  }
  extendPages((pages) => {
    // The app's own page wins over our home page.
    const isShadowedHome = (route: NuxtPage): boolean =>
      route.name === HOME_ROUTE && pages.some((page) => page.path === route.path)
    pages.push(...createRoutes().filter((route) => !isShadowedHome(route)))
  })
  nuxt.hook('app:resolve', (app) => {
    if (isUntouchedStarter(app.mainComponent) && createRoutes().length > 0)
      app.mainComponent = runtimeFile('nuxt/app/StarterApp.vue')
  })
  return createRoutes
}
