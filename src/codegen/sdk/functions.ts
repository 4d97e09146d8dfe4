import { Kind } from 'graphql'
import type { Definition } from '../documents.ts'
import { resultTypeOf, variablesTypeOf } from '../operation-maps.ts'
import { joinLines, literal } from '../source-text.ts'

function needsVariables({ node }: Definition): boolean {
  if (node.kind !== Kind.OPERATION_DEFINITION) return false
  const variables = node.variableDefinitions ?? []
  return variables.some(
    ({ type, defaultValue }) => type.kind === Kind.NON_NULL_TYPE && !defaultValue,
  )
}

function declareFunction(operation: Definition): string {
  const { name, kind } = operation
  const text = literal(operation.text)
  const result = resultTypeOf(operation)
  const variables = variablesTypeOf(operation)
  if (kind === 'subscription') {
    const parameters = `variables: ${variables}, listener: SdkListener<${result}>`
    return `    ${name}: (${parameters}) => subscribe(client, ${text}, variables, listener),`
  }
  const parameter = `variables${needsVariables(operation) ? '' : '?'}: ${variables}`
  return `    ${name}: (${parameter}) => send<${result}>(client, '${kind}', ${text}, variables),`
}

/** Generates `getSdk`, which has a function for each operation. */
export function generateFunctions(definitions: readonly Definition[]): string {
  const operations = definitions.filter(({ kind }) => kind !== 'fragment')
  const imports: string[] = []
  if (operations.some(({ kind }) => kind !== 'subscription')) imports.push('send')
  if (operations.some(({ kind }) => kind === 'subscription'))
    imports.push('subscribe', 'type SdkListener')
  imports.push('type SdkClient')

  return joinLines([
    `import { ${imports.join(', ')} } from './support.js'`,
    '',
    '/** A function for each operation. The client is a StonecropClient, or one of graphql-request. */',
    'export function getSdk(client: SdkClient) {',
    '  return {',
    ...operations.map(declareFunction),
    '  }',
    '}',
    '',
    'export type Sdk = ReturnType<typeof getSdk>',
  ])
}
