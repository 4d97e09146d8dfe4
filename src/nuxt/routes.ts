import { existsSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { addRouteMiddleware, extendPages, resolveAlias } from '@nuxt/kit'
import type { Nuxt, NuxtPage } from '@nuxt/schema'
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
const HOME = 'stonecrop-home'

/** The app.vue of a new project, which shows a welcome screen and can show no page. */
const UNTOUCHED_STARTER =
  /^<template>(?:<div>)?(?:<NuxtRouteAnnouncer\/>)?<NuxtWelcome\/>(?:<\/div>)?<\/template>$/

function parseDoctypes({ sources = [], model }: AppDoctypes): ParsedDoctype[] {
  return sources.map(({ file, data }) => {
    const { permissions: _permissions, ...written } = data as ParsedDoctype['data']
    const doctype = model!.doctypes.find((candidate) => candidate.file === file)!
    const fields = written.inherits
      ? doctype.fields.filter((field) => !field.implicit)
      : (written.fields ?? written.schema)
    return structuredClone({
      fileName: fileStem(file),
      data: written,
      fields: fields as ParsedDoctype['fields'],
    })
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

/** All doctypes share each route, so that neither the bundle nor the work of a request grows with their number. */
function builtInRoutes(
  doctypes: readonly Doctype[],
  { routePrefix: prefix, server, auth }: ResolvedOptions,
): NuxtPage[] {
  // Under one key, Nuxt keeps the page as it is from one route to the next.
  const route = (name: string, path: string, meta = {}): NuxtPage => ({
    name: `stonecrop-${name}`,
    path,
    file: runtimeFile('nuxt/app/DesktopPage.vue'),
    meta: { ...meta, key: 'stonecrop' },
  })
  const slugs = doctypes.map(({ slug }) => encodeURI(slug).replaceAll('.', '[.]')).sort()
  const tails = slugs.length > 0 ? Object.entries({ list: '', new: '/new', record: '/:id' }) : []
  return [
    route('home', prefix || '/'),
    ...tails.map(([name, tail]) =>
      route(name, `${prefix}/:doctype(${slugs.join('|')})${tail}`, { middleware: [MIDDLEWARE] }),
    ),
    ...(server && auth ? ['sign-in', 'account', 'users'] : []).map((name) =>
      route(name, `${prefix}/_${name}`),
    ),
  ]
}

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
    pages.push(
      ...createRoutes().filter(
        (route) => route.name !== HOME || !pages.some((page) => page.path === route.path),
      ),
    )
  })
  nuxt.hook('app:resolve', (app) => {
    const source =
      app.mainComponent && existsSync(app.mainComponent)
        ? readFileSync(app.mainComponent, 'utf8')
        : ''
    if (UNTOUCHED_STARTER.test(source.replace(/\s/g, '')) && createRoutes().length > 0)
      app.mainComponent = runtimeFile('nuxt/app/StarterApp.vue')
  })
  return createRoutes
}
