import type { CallerRequest } from '../identity/callers.ts'

export type ContextFactory<Request = CallerRequest, Context extends object = object> = (request: Request) => Context | Promise<Context>

const factories: ContextFactory[] = []

/**
 * Adds to the context of every GraphQL operation, for local schemas, remote hooks and plans. Factories run in the order of their definition.
 *
 * @example export default defineGraphQLContext(event => ({ tenant: event.headers.get('x-tenant') }))
 */
export function defineGraphQLContext<Context extends object, Request extends CallerRequest = CallerRequest>(factory: ContextFactory<Request, Context>): ContextFactory<Request, Context> {
  factories.push(factory as unknown as ContextFactory)
  return factory
}

export const hasContextFactories = (): boolean => factories.length > 0

export async function extendContext(context: object, request: CallerRequest): Promise<void> {
  for (const factory of factories) Object.assign(context, await factory(request))
}
