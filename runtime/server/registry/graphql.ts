import type { JsonObject } from '../../schema/json.ts'
import type { CallerRequest, StonecropUser } from './callers.ts'

export type ContextFactory<Request = CallerRequest, Context extends object = object> = (
  request: Request,
) => Context | Promise<Context>

/** What an operation hook is told about the root field that it runs around. */
export interface OperationContext {
  /** The name of the root field. */
  field: string
  args: JsonObject
  user: StonecropUser
}

export type BeforeHook = (context: OperationContext) => unknown
export type AfterHook = (context: OperationContext & { result: unknown }) => unknown

/**
 * Code that runs around a root field of the GraphQL API. A hook refuses by throwing a
 * `StonecropError`. What an `after…` hook returns replaces the result, unless it is undefined.
 */
export interface OperationHooks {
  beforeQuery?: BeforeHook
  afterQuery?: AfterHook
  beforeMutation?: BeforeHook
  /** Runs after the commit. */
  afterMutation?: AfterHook
}

/** Takes the value of a field that has the directive, and returns the value to send instead. */
export type DirectiveHandler = (
  value: unknown,
  args: JsonObject,
  variables: JsonObject,
  fieldName: string,
) => unknown
