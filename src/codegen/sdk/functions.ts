import { Kind } from 'graphql'
import type { Definition } from '../documents.ts'
import { resultTypeOf, variablesTypeOf } from '../operation-maps.ts'

function needsVariables({ node }: Definition): boolean {
  return (
    'variableDefinitions' in node &&
    Boolean(
      node.variableDefinitions?.some(
        ({ type, defaultValue }) => type.kind === Kind.NON_NULL_TYPE && !defaultValue,
      ),
    )
  )
}

function toFunction(definition: Definition): string {
  const [{ name, kind, text }, result] = [definition, resultTypeOf(definition)]
  return kind === 'subscription'
    ? `    ${name}: (variables: ${variablesTypeOf(definition)}, listener: SdkListener<${result}>) => subscribe(client, ${JSON.stringify(text)}, variables, listener),\n`
    : `    ${name}: (variables${needsVariables(definition) ? '' : '?'}: ${variablesTypeOf(definition)}) => send<${result}>(client, '${kind}', ${JSON.stringify(text)}, variables),\n`
}

export function generateFunctions(definitions: readonly Definition[]): string {
  const operations = definitions.filter(({ kind }) => kind !== 'fragment')
  const hasSubscriptions = operations.some(({ kind }) => kind === 'subscription')
  const imports = [
    ...(operations.some(({ kind }) => kind !== 'subscription') ? ['send'] : []),
    ...(hasSubscriptions ? ['subscribe', 'type SdkListener'] : []),
    'type SdkClient',
  ]
  return (
    `import { ${imports.join(', ')} } from './support.js'\n\n` +
    `/** A function for each operation. The client is a StonecropClient, or one of graphql-request. */\nexport function getSdk(client: SdkClient) {\n  return {\n${operations.map(toFunction).join('')}  }\n}\n\n` +
    'export type Sdk = ReturnType<typeof getSdk>\n'
  )
}
