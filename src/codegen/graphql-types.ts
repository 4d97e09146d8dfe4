import { codegen } from '@graphql-codegen/core'
import * as typescript from '@graphql-codegen/typescript'
import * as typescriptOperations from '@graphql-codegen/typescript-operations'
import { parse, printSchema, type GraphQLSchema } from 'graphql'
import { capitalize, documentOf, type Definition } from './documents.ts'

/** The well-known scalars that travel as strings. */
const TEXT_SCALARS = [
  'Base64EncodedBinary',
  'BigFloat',
  'BigInt',
  'Cursor',
  'Date',
  'DateTime',
  'Datetime',
  'HTML',
  'InternetAddress',
  'Time',
  'URI',
  'URL',
  'UUID',
  'AWSDate',
  'AWSDateTime',
  'AWSEmail',
  'AWSURL',
]

const CONFIG = {
  // Only the first letter changes, so that our other generators can tell what a type is called.
  namingConvention: { typeNames: capitalize, enumValues: 'keep', transformUnderscore: true },
  enumsAsTypes: true,
  useTypeImports: true,
  defaultScalarType: 'unknown',
  scalars: {
    ...Object.fromEntries(TEXT_SCALARS.map((name) => [name, 'string'])),
    JSON: { input: 'unknown', output: 'any' },
  },
}

function runPlugin(
  plugin: object,
  schema: GraphQLSchema,
  definitions: readonly Definition[],
  config: object = {},
): Promise<string> {
  const document = documentOf(definitions.map(({ node }) => node))
  return codegen({
    filename: 'generated.ts',
    // The schema is passed as a syntax tree, because the plugin may use another copy of graphql.
    schema: parse(printSchema(schema)),
    // `checkDocuments` has validated them already.
    skipDocumentsValidation: true,
    config: { ...CONFIG, ...config },
    documents: definitions.length > 0 ? [{ document }] : [],
    plugins: [{ plugin: {} }],
    pluginMap: { plugin: plugin as never },
  })
}

/** Generates a TypeScript type for each type of a schema. */
export function generateSchemaTypes(schema: GraphQLSchema): Promise<string> {
  return runPlugin(typescript, schema, [])
}

/**
 * Generates the types of the results and the variables of some operations.
 *
 * @param schemaTypesFrom the module that has the schema's enums and inputs. Without it, those are
 * generated here too.
 */
export async function generateOperationTypes(
  schema: GraphQLSchema,
  definitions: readonly Definition[],
  schemaTypesFrom?: string,
): Promise<string> {
  const code = await runPlugin(typescriptOperations, schema, definitions, {
    importSchemaTypesFrom: schemaTypesFrom && 'types',
    namespacedImportName: schemaTypesFrom && 'Types',
  })
  if (!schemaTypesFrom) return code
  return code.replace(/^(import type \* as Types from ).*/m, `$1'${schemaTypesFrom}'`)
}
