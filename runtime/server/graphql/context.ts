import { SetupError } from '../../schema/errors.ts'
import type { PgService } from '../database/service.ts'
import type { CallerRequest } from '../identity/callers.ts'

export type ContextFactory<Request = CallerRequest, Context extends object = object> = (
  request: Request,
) => Context | Promise<Context>

const factories: ContextFactory[] = []

/**
 * Adds to the context of every GraphQL operation, for local schemas, remote hooks and plans. Factories run in the order of their definition.
 *
 * @example export default defineGraphQLContext(event => ({ tenant: event.headers.get('x-tenant') }))
 */
export function defineGraphQLContext<
  Context extends object,
  Request extends CallerRequest = CallerRequest,
>(factory: ContextFactory<Request, Context>): ContextFactory<Request, Context> {
  factories.push(factory as unknown as ContextFactory)
  return factory
}

export const hasContextFactories = (): boolean => factories.length > 0

export async function extendContext(
  context: object,
  request: CallerRequest | undefined,
  { pgSettingsKey, withPgClientKey }: PgService,
): Promise<void> {
  if (!request) return
  for (const factory of factories) {
    const added = await factory(request)
    // These factories run for GraphQL alone, so a database role from here would not hold for files, imports and exports.
    const databaseKey = [pgSettingsKey, withPgClientKey].find((key) => key && added && key in added)
    if (databaseKey)
      throw new SetupError(
        `defineGraphQLContext() may not set "${databaseKey}". Give the database's settings with definePgSettings(), which holds on every route.`,
      )
    Object.assign(context, added)
  }
}
