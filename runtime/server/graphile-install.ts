/**
 * Mends two ways in which package managers lay PostGraphile out wrongly. It must load before
 * PostGraphile does, and changes nothing in a sound install.
 *
 * - Beside an app's own graphql 17, npm gives each Graphile package a graphql 16 of its own, and two copies break the schema.
 * - graphile-build-pg requires @dataplan/json without declaring it, which fails in an install with no hoisting.
 */
import { createRequire, registerHooks } from 'node:module'
import { dirname, join } from 'node:path'

const GRAPHILE_PACKAGE =
  /\/node_modules\/(?:postgraphile|grafast|grafserv|graphile-[\w-]+|@dataplan\/\w+)\/(?!.*\/node_modules\/)/
const SHARED_PACKAGES = ['graphql', '@dataplan/json']

/**
 * If each of these packages finds the same copy of its dependency as PostGraphile does, the install
 * is sound.
 */
const PROBES = [
  { importer: 'grafast', dependency: 'graphql' },
  { importer: 'graphile-build', dependency: 'graphql' },
  { importer: 'graphile-build-pg', dependency: '@dataplan/json' },
]

const fromPostgraphile = createRequire(createRequire(import.meta.url).resolve('postgraphile'))

function findsSameCopy(importer: string, dependency: string): boolean {
  try {
    const fromImporter = createRequire(fromPostgraphile.resolve(importer))
    return fromImporter.resolve(dependency) === fromPostgraphile.resolve(dependency)
  } catch {
    return false
  }
}

/** Sends every Graphile package's imports of the shared packages to PostGraphile's own copies. */
function redirectSharedPackages(): void {
  const copies = SHARED_PACKAGES.map((name) => ({
    name,
    folder: dirname(fromPostgraphile.resolve(name)),
  }))

  function redirect(specifier: string): string {
    const copy = copies.find(({ name }) => specifier === name || specifier.startsWith(`${name}/`))
    if (!copy) return specifier
    const subpath = specifier.slice(copy.name.length)
    return join(copy.folder, subpath || 'index.js')
  }

  registerHooks({
    resolve(specifier, context, nextResolve) {
      const isFromGraphile = GRAPHILE_PACKAGE.test(context.parentURL ?? '')
      return nextResolve(isFromGraphile ? redirect(specifier) : specifier, context)
    },
  })
}

const isSound = PROBES.every(({ importer, dependency }) => findsSameCopy(importer, dependency))
if (!isSound) redirectSharedPackages()
