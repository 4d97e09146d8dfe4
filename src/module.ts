import { defineNuxtModule } from '@nuxt/kit'
import type { NuxtModule } from '@nuxt/schema'
import { assertNodeVersion } from './node-version.ts'
import { setupApp } from './nuxt/app.ts'
import { setupBuilder } from './nuxt/builder.ts'
import { setupDevDatabase } from './nuxt/dev-database.ts'
import { setupDevWatcher } from './nuxt/dev-watcher.ts'
import { setupOperations } from './nuxt/operations.ts'
import { resolveOptions, type ModuleOptions } from './nuxt/options.ts'
import { setupRoutes } from './nuxt/routes.ts'
import { scanApp } from './nuxt/scan.ts'
import { resolveServerGraphQL } from './nuxt/server-graphql.ts'
import { setupServer } from './nuxt/server.ts'
import { withShortErrors } from './nuxt/short-errors.ts'
import { setupTemplates } from './nuxt/templates.ts'

export type { ModuleOptions, ParsedDoctype, RouteStrategyFn } from './nuxt/options.ts'

/**
 * Turns the JSON files in `doctypes/` into tables, a GraphQL API, pages and workflows.
 *
 * @example
 * export default defineNuxtConfig({
 *   modules: ['nuxt-stonecrop'],
 *   stonecrop: { routePrefix: '/admin' },
 * })
 */
const stonecrop: NuxtModule<ModuleOptions> = defineNuxtModule<ModuleOptions>({
  meta: { name: 'nuxt-stonecrop', configKey: 'stonecrop', compatibility: { nuxt: '^4.1.0' } },
  // Pinia is named by its path, because an app installed without hoisting cannot resolve our
  // dependencies.
  moduleDependencies: { [new URL(import.meta.resolve('@pinia/nuxt')).href]: {} },
  setup: (input, nuxt) =>
    withShortErrors(async () => {
      assertNodeVersion()
      const options = resolveOptions(input, nuxt.options)
      const doctypes = scanApp(nuxt, options)

      setupTemplates(nuxt, options, doctypes)
      setupApp(nuxt, options)
      const routes = setupRoutes(nuxt, options, doctypes)
      setupBuilder(nuxt, options)
      const graphql = options.server ? await resolveServerGraphQL(nuxt, options.graphql) : undefined
      if (graphql) {
        setupServer(nuxt, options, doctypes, graphql)
        await setupDevDatabase(nuxt, options)
      }
      const operations = await setupOperations(nuxt, options, doctypes, graphql?.remoteSdls ?? {})
      if (nuxt.options.dev) await setupDevWatcher(nuxt, options, doctypes, routes, operations)
    }),
})

export default stonecrop
