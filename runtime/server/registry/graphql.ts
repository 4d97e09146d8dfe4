import type { JsonObject } from '../../schema/json.ts'
import type { CallerRequest, StonecropUser } from './callers.ts'

export type ContextFactory<Request = CallerRequest, Context extends object = object> = (
  request: Request,
) => Context | Promise<Context>

export interface OperationContext {
  /** The name of the root field. */
  field: string
  args: JsonObject
  user: StonecropUser
}

export type BeforeHook = (context: OperationContext) => unknown
export type AfterHook = (context: OperationContext & { result: unknown }) => unknown

/** A hook refuses by throwing a `StonecropError`. What an `after…` hook returns, unless it is undefined, replaces the result. */
export interface OperationHooks {
  beforeQuery?: BeforeHook
  afterQuery?: AfterHook
  beforeMutation?: BeforeHook
  /** After the commit. */
  afterMutation?: AfterHook
}

export type DirectiveHandler = (
  value: unknown,
  args: JsonObject,
  variables: JsonObject,
  fieldName: string,
) => unknown
