/**
 * Mends two ways in which package managers lay PostGraphile out wrongly. It must load before PostGraphile does,
 * and changes nothing in a sound install.
 *
 * - Beside an app's own graphql 17, npm gives each Graphile package a graphql 16 of its own, and two copies break the schema.
 * - graphile-build-pg requires @dataplan/json without declaring it, which fails in an install with no hoisting.
 */
import { createRequire, registerHooks } from 'node:module'
import { dirname, join } from 'node:path'

const GRAPHILE_PACKAGE =
  /\/node_modules\/(?:postgraphile|grafast|grafserv|graphile-[\w-]+|@dataplan\/\w+)\/(?!.*\/node_modules\/)/
const SHARED_PACKAGES = ['graphql', '@dataplan/json']

const fromPostgraphile = createRequire(createRequire(import.meta.url).resolve('postgraphile'))

function agreesWithPostgraphile([user, name]: readonly string[]): boolean {
  try {
    return (
      createRequire(fromPostgraphile.resolve(user!)).resolve(name!) ===
      fromPostgraphile.resolve(name!)
    )
  } catch {
    return false
  }
}

if (
  ![
    ['grafast', 'graphql'],
    ['graphile-build', 'graphql'],
    ['graphile-build-pg', '@dataplan/json'],
  ].every(agreesWithPostgraphile)
) {
  const folders = new Map(
    SHARED_PACKAGES.map((name) => [name, dirname(fromPostgraphile.resolve(name))]),
  )
  registerHooks({
    resolve(specifier, context, nextResolve) {
      const name = GRAPHILE_PACKAGE.test(context.parentURL ?? '')
        ? SHARED_PACKAGES.find((shared) => `${specifier}/`.startsWith(`${shared}/`))
        : undefined
      return nextResolve(
        name ? join(folders.get(name)!, specifier.slice(name.length) || 'index.js') : specifier,
        context,
      )
    },
  })
}
