import { SetupError } from '../../../schema/errors.ts'
import type { Application } from '../../app/application.ts'
import type { CallerRequest } from '../../registry/callers.ts'

export async function extendContext(
  context: object,
  request: CallerRequest | undefined,
  { registry, service: { pgSettingsKey, withPgClientKey } }: Application,
): Promise<void> {
  if (!request) return
  for (const factory of registry.contextFactories) {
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
