import type { ErrorCode } from './errors.ts'

/** The operations of the app's `.gql` files, by name. The Nuxt module generates the entries. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface GraphQLOperations {}

export type OperationKind = 'query' | 'mutation' | 'subscription'
export type OperationName<Kind extends OperationKind> = {
  [Name in keyof GraphQLOperations]: GraphQLOperations[Name] extends { kind: Kind } ? Name : never
}[keyof GraphQLOperations]
export type ResultOf<Name> =
  GraphQLOperations extends Record<Name & string, { operationType: infer Result }>
    ? Result
    : unknown
export type VariablesOf<Name> =
  GraphQLOperations extends Record<Name & string, { variablesType: infer Variables }>
    ? Variables
    : Record<string, unknown>

/** The variables as an argument, which may be left out if none is required. */
export type VariablesArgument<Name, Given = VariablesOf<Name>, Rest extends unknown[] = []> =
  Record<never, never> extends VariablesOf<Name>
    ? [variables?: Given, ...Rest]
    : [variables: Given, ...Rest]

export type OperationTexts = Readonly<Record<string, { kind: OperationKind; text: string }>>

/** Plain data, so that it travels from a render on the server to the browser. */
export interface NormalizedError {
  message: string
  /** `NETWORK` if no GraphQL answer came. An error that has no code of its own, as for bad variables, is `VALIDATION`. */
  code: ErrorCode | 'NETWORK' | (string & {})
  /** As the server sent them. */
  errors: readonly {
    message: string
    path?: readonly (string | number)[]
    extensions?: Record<string, unknown>
  }[]
}

export type GraphQLExecutionResult<Data> =
  { data: Data; error: null } | { data: null; error: NormalizedError }

export function toFailedResult(errors: NormalizedError['errors']): GraphQLExecutionResult<never> {
  return {
    data: null,
    error: {
      errors,
      message: errors[0]!.message,
      code: String(errors[0]!.extensions?.code ?? 'VALIDATION'),
    },
  }
}

/** A wrong name is a fault of the program, so it is thrown. */
export function textOfOperation(
  texts: OperationTexts,
  name: string,
  kinds: readonly OperationKind[],
): string {
  if (!Object.hasOwn(texts, name) || !kinds.includes(texts[name]!.kind))
    throw new TypeError(`No .gql file has a ${kinds.join(' or ')} named "${name}".`)
  return texts[name]!.text
}
