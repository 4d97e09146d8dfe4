import { SetupError } from '../../../schema/errors.ts'
import type { Application } from '../../app/application.ts'
import type { CallerRequest } from '../../registry/callers.ts'

/**
 * The factories run for GraphQL alone, so a database role from one would not hold for files,
 * imports and exports.
 */
function assertNoDatabaseKeys(added: object, { service }: Application): void {
  for (const key of [service.pgSettingsKey, service.withPgClientKey]) {
    if (!key || !(key in added)) continue
    throw new SetupError(
      `defineGraphQLContext() may not set "${key}". ` +
        "Give the database's settings with definePgSettings(), which holds on every route.",
    )
  }
}

/** Adds what the app's `defineGraphQLContext` factories give to the context of an operation. */
export async function extendContext(
  context: object,
  request: CallerRequest | undefined,
  application: Application,
): Promise<void> {
  if (!request) return
  for (const factory of application.registry.contextFactories) {
    const added = await factory(request)
    if (!added) continue
    assertNoDatabaseKeys(added, application)
    Object.assign(context, added)
  }
}
