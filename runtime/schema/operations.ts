import { required } from './assert.ts'
import type { ErrorCode } from './errors.ts'

/** The operations of the app's `.gql` files, by name. The Nuxt module generates the entries. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface GraphQLOperations {}

export type OperationKind = 'query' | 'mutation' | 'subscription'

/** The name of one of the app's operations of a kind. */
export type OperationName<Kind extends OperationKind> = {
  [Name in keyof GraphQLOperations]: GraphQLOperations[Name] extends { kind: Kind } ? Name : never
}[keyof GraphQLOperations]

/**
 * The data that an operation gives.
 *
 * @example type Orders = ResultOf<'OpenOrders'>
 */
export type ResultOf<Name> =
  GraphQLOperations extends Record<Name & string, { operationType: infer Result }>
    ? Result
    : unknown

/** The variables that an operation takes. */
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

/** Why an operation failed. It is plain data, so that a server render can hand it to a browser. */
export interface NormalizedError {
  message: string
  /**
   * `NETWORK` if no GraphQL answer came. An error that has no code of its own, as for bad
   * variables, gets `VALIDATION`.
   */
  code: ErrorCode | 'NETWORK' | (string & {})
  /** The errors as the server sent them. */
  errors: readonly {
    message: string
    path?: readonly (string | number)[]
    extensions?: Record<string, unknown>
  }[]
}

/** The outcome of an operation: its data, or else its error. */
export type GraphQLExecutionResult<Data> =
  { data: Data; error: null } | { data: null; error: NormalizedError }

export function toFailedResult(errors: NormalizedError['errors']): GraphQLExecutionResult<never> {
  const { message, extensions } = required(errors[0], 'A failed operation has an error')
  const code = String(extensions?.code ?? 'VALIDATION')
  return { data: null, error: { errors, message, code } }
}

/** The text of an operation. A wrong name is a mistake in the app's code, so it throws. */
export function textOfOperation(
  texts: OperationTexts,
  name: string,
  kinds: readonly OperationKind[],
): string {
  const operation = Object.hasOwn(texts, name) ? texts[name] : undefined
  if (!operation || !kinds.includes(operation.kind)) {
    throw new TypeError(`No .gql file has a ${kinds.join(' or ')} named "${name}".`)
  }
  return operation.text
}
