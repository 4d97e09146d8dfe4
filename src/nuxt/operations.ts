import { join } from 'node:path'
import {
  addImports,
  addServerImports,
  addServerTemplate,
  addTemplate,
  addTypeTemplate,
} from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { log } from '../../runtime/server/log.ts'
import { findDocumentFiles } from '../codegen/document-files.ts'
import type { Definition } from '../codegen/documents.ts'
import { joinLines } from '../codegen/source-text.ts'
import { isDevOrPrepare } from './mode.ts'
import type { OperationGenerator } from './operation-generator.ts'
import type { ResolvedOptions } from './options.ts'
import { runtimeFile } from './paths.ts'
import type { AppDoctypes } from './scan.ts'
import { exportData } from './templates.ts'

/**
 * The operations in the app's `.gql` files. While a file is broken in development, the last good
 * definitions stay.
 */
export interface AppOperations {
  files: string[]
  definitions: Definition[]
  /** The source code of the module `#graphql/operations`. */
  code: string
  /** Looks for the files again, and updates the definitions and the code. */
  regenerate: () => Promise<void>
}

const COMPOSABLES = [
  'useAsyncGraphQLQuery',
  'useGraphQLCache',
  'useGraphQLMutation',
  'useGraphQLQuery',
  'useGraphQLSubscription',
]
const EMPTY_MODULE = 'export {}\n'

const REGISTRY_EXPORTS = [
  'type QueriesMap',
  'queriesDocumentMap',
  'type MutationsMap',
  'mutationsDocumentMap',
  'type SubscriptionsMap',
  'subscriptionsDocumentMap',
  'type FragmentsMap',
  'fragmentsDocumentMap',
  'type OperationsMap',
  'documentsMap',
]
const REGISTRY_MODULE = `export { ${REGISTRY_EXPORTS.join(', ')} } from './operations'\n`

/** These declarations let the name of an operation select its types in the composables. */
const DECLARATIONS = joinLines([
  "import 'nuxt-stonecrop/schema'",
  "import type { OperationsMap } from '../stonecrop/graphql/operations'",
  '',
  "declare module 'nuxt-stonecrop/schema' {",
  '  interface GraphQLOperations extends OperationsMap {}',
  '}',
])

/** Maps the name of each operation to what the app and the server need to send it. */
function textsOf({ definitions }: AppOperations): object {
  const entries = definitions
    .filter(({ kind }) => kind !== 'fragment')
    .map(({ name, kind, text }) => [name, { kind, text }])
  return Object.fromEntries(entries)
}

/** Adds a generated module that the app imports as `#graphql/<name>`. */
function addGraphQLModule(nuxt: Nuxt, name: string, getContents: () => string): void {
  const { dst } = addTemplate({
    filename: `stonecrop/graphql/${name}.ts`,
    write: true,
    getContents,
  })
  nuxt.options.alias[`#graphql/${name}`] = dst.replace(/\.ts$/, '')
}

function addTemplates(nuxt: Nuxt, options: ResolvedOptions, operations: AppOperations): void {
  const { cache } = options.graphql
  addTemplate({
    filename: 'stonecrop/operations.mjs',
    getContents: () => exportData({ texts: textsOf(operations), cache }),
  })
  addServerTemplate({
    filename: '#stonecrop/operations',
    getContents: () => exportData({ texts: textsOf(operations) }),
  })

  const hasDefinitions = (): boolean => operations.definitions.length > 0
  addGraphQLModule(nuxt, 'operations', () => operations.code)
  addGraphQLModule(nuxt, 'registry', () => (hasDefinitions() ? REGISTRY_MODULE : EMPTY_MODULE))
  addTypeTemplate(
    {
      filename: 'types/stonecrop-operations.d.ts',
      getContents: () => (hasDefinitions() ? DECLARATIONS : EMPTY_MODULE),
    },
    { nuxt: true, nitro: true, shared: true },
  )
}

/** Finds the documents of the app and of its layers. The saved schema does not count as one. */
function findAppDocuments(nuxt: Nuxt, options: ResolvedOptions): string[] {
  const { documents, saveSDL } = options.graphql
  const savedSchema = saveSDL && join(nuxt.options.rootDir, saveSDL).replaceAll('\\', '/')
  const files = nuxt.options._layers.flatMap(({ cwd }) => findDocumentFiles(documents, cwd))
  return [...new Set(files)].filter((file) => file !== savedSchema)
}

/** Turns the app's documents into typed operations, and registers their composables. */
export async function setupOperations(
  nuxt: Nuxt,
  options: ResolvedOptions,
  doctypes: AppDoctypes,
  remoteSdls: Record<string, string>,
): Promise<AppOperations> {
  const operations: AppOperations = { files: [], definitions: [], code: EMPTY_MODULE, regenerate }
  let generator: OperationGenerator | undefined

  async function regenerate(): Promise<void> {
    operations.files = findAppDocuments(nuxt, options)
    if (!generator) {
      // The generator is loaded only once there is something for it to write.
      const { saveSDL, saveConfig } = options.graphql
      if (operations.files.length === 0 && !saveSDL && !saveConfig) return
      const { OperationGenerator } = await import('./operation-generator.ts')
      generator = new OperationGenerator(nuxt, options, doctypes, remoteSdls)
    }
    try {
      await generator.generate(operations)
    } catch (error) {
      if (!(error instanceof SetupError) || !isDevOrPrepare(nuxt)) throw error
      log.error(messageOf(error))
    }
  }

  addTemplates(nuxt, options, operations)
  addImports(
    COMPOSABLES.map((name) => ({ name, from: runtimeFile(`nuxt/app/graphql/${name}.ts`) })),
  )
  if (options.server)
    addServerImports({ name: 'useGraphQLOperation', from: runtimeFile('nuxt/nitro/operations.ts') })
  await regenerate()
  return operations
}
