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
import type { ResolvedOptions } from './options.ts'
import { runtimeFile } from './paths.ts'
import type { AppDoctypes } from './scan.ts'
import { exportData } from './templates.ts'

/** The app's `.gql` files. While one is broken in development, the last good ones stay. */
export interface AppOperations {
  files: string[]
  definitions: Definition[]
  /** The module `#graphql/operations`. */
  code: string
  regenerate: () => Promise<void>
}

const COMPOSABLES = [
  'useAsyncGraphQLQuery',
  'useGraphQLCache',
  'useGraphQLMutation',
  'useGraphQLQuery',
  'useGraphQLSubscription',
]
const GROUPS = ['Queries', 'Mutations', 'Subscriptions', 'Fragments']

function addTemplates(
  nuxt: Nuxt,
  { graphql: { cache } }: ResolvedOptions,
  operations: AppOperations,
): void {
  const texts = (): object =>
    Object.fromEntries(
      operations.definitions
        .filter(({ kind }) => kind !== 'fragment')
        .map(({ name, kind, text }) => [name, { kind, text }]),
    )
  const ifAny =
    (text: string): (() => string) =>
    () =>
      operations.definitions.length > 0 ? text : 'export {}\n'
  addTemplate({
    filename: 'stonecrop/operations.mjs',
    getContents: () => exportData({ texts: texts(), cache }),
  })
  addServerTemplate({
    filename: '#stonecrop/operations',
    getContents: () => exportData({ texts: texts() }),
  })

  const maps = [
    ...GROUPS.flatMap((group) => [`type ${group}Map`, `${group.toLowerCase()}DocumentMap`]),
    'type OperationsMap',
    'documentsMap',
  ]
  for (const [name, getContents] of Object.entries({
    operations: () => operations.code,
    registry: ifAny(`export { ${maps.join(', ')} } from './operations'\n`),
  })) {
    nuxt.options.alias[`#graphql/${name}`] = addTemplate({
      filename: `stonecrop/graphql/${name}.ts`,
      write: true,
      getContents,
    }).dst.replace(/\.ts$/, '')
  }
  addTypeTemplate(
    {
      filename: 'types/stonecrop-operations.d.ts',
      getContents: ifAny(
        "import 'nuxt-stonecrop/schema'\nimport type { OperationsMap } from '../stonecrop/graphql/operations'\n\n" +
          "declare module 'nuxt-stonecrop/schema' {\n  interface GraphQLOperations extends OperationsMap {}\n}\n",
      ),
    },
    { nuxt: true, nitro: true, shared: true },
  )
}

/** Makes typed operations of the app's documents. An app with none loads no generator. */
export async function setupOperations(
  nuxt: Nuxt,
  options: ResolvedOptions,
  doctypes: AppDoctypes,
  remoteSdls: Record<string, string>,
): Promise<AppOperations> {
  const { documents, saveSDL, saveConfig } = options.graphql
  let generator: import('./operation-generator.ts').OperationGenerator | undefined
  const operations: AppOperations = {
    files: [],
    definitions: [],
    code: 'export {}\n',
    async regenerate() {
      const saved = saveSDL && join(nuxt.options.rootDir, saveSDL).replaceAll('\\', '/')
      operations.files = [
        ...new Set(nuxt.options._layers.flatMap(({ cwd }) => findDocumentFiles(documents, cwd))),
      ].filter((file) => file !== saved)
      if (operations.files.length === 0 && !generator && !saveSDL && !saveConfig) return
      generator ??= new (await import('./operation-generator.ts')).OperationGenerator(
        nuxt,
        options,
        doctypes,
        remoteSdls,
      )
      await generator.generate(operations).catch((error) => {
        if (!(error instanceof SetupError) || !(nuxt.options.dev || nuxt.options._prepare))
          throw error
        log.error(messageOf(error))
      })
    },
  }
  addTemplates(nuxt, options, operations)
  addImports(
    COMPOSABLES.map((name) => ({ name, from: runtimeFile(`nuxt/app/graphql/${name}.ts`) })),
  )
  if (options.server)
    addServerImports({ name: 'useGraphQLOperation', from: runtimeFile('nuxt/nitro/operations.ts') })
  await operations.regenerate()
  return operations
}
