import { codegen } from '@graphql-codegen/core'
import * as typescript from '@graphql-codegen/typescript'
import * as typescriptOperations from '@graphql-codegen/typescript-operations'
import { parse, printSchema, type GraphQLSchema } from 'graphql'
import { capitalize, documentOf, type Definition } from './documents.ts'

const TEXT_SCALARS =
  'Base64EncodedBinary BigFloat BigInt Cursor Date DateTime Datetime HTML InternetAddress Time URI URL UUID AWSDate AWSDateTime AWSEmail AWSURL'.split(
    ' ',
  )

const CONFIG = {
  // Only the first letter changes, so that the other emitters know each name.
  namingConvention: { typeNames: capitalize, enumValues: 'keep', transformUnderscore: true },
  enumsAsTypes: true,
  useTypeImports: true,
  defaultScalarType: 'unknown',
  scalars: {
    ...Object.fromEntries(TEXT_SCALARS.map((name) => [name, 'string'])),
    JSON: { input: 'unknown', output: 'any' },
  },
}

/** The schema goes as a syntax tree, since the plugins may run on another copy of graphql. The documents have been checked already. */
function generate(
  plugin: object,
  schema: GraphQLSchema,
  definitions: readonly Definition[],
  config: object = {},
): Promise<string> {
  return codegen({
    filename: 'generated.ts',
    schema: parse(printSchema(schema)),
    skipDocumentsValidation: true,
    config: { ...CONFIG, ...config },
    documents:
      definitions.length > 0 ? [{ document: documentOf(definitions.map(({ node }) => node)) }] : [],
    plugins: [{ plugin: {} }],
    pluginMap: { plugin: plugin as never },
  })
}

export const generateSchemaTypes = (schema: GraphQLSchema): Promise<string> =>
  generate(typescript, schema, [])

/** @param schemaTypesFrom the module that has the schema's enums and inputs; without it they are written here too */
export async function generateOperationTypes(
  schema: GraphQLSchema,
  definitions: readonly Definition[],
  schemaTypesFrom?: string,
): Promise<string> {
  const text = await generate(typescriptOperations, schema, definitions, {
    importSchemaTypesFrom: schemaTypesFrom && 'types',
    namespacedImportName: schemaTypesFrom && 'Types',
  })
  return schemaTypesFrom
    ? text.replace(/^(import type \* as Types from ).*/m, `$1'${schemaTypesFrom}'`)
    : text
}
