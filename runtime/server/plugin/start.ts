import { makeSchema } from 'postgraphile'
import type { GraphQLSchema } from 'postgraphile/graphql'
import type { DoctypeSource } from '../../schema/model/types.ts'
import type { Application } from '../app/application.ts'
import type { PgService } from '../database/service.ts'
import { applicationOf } from '../graphql/schemas.ts'
import { resolveLimits } from '../limits.ts'
import { createDebugPreset } from './debug.ts'
import { createPlugin, type StonecropPluginOptions } from './plugin.ts'
import { createStonecropPreset } from './preset.ts'

export interface ServerSettings extends Omit<StonecropPluginOptions, 'pkField'> {
  sources: readonly DoctypeSource[]
  service: PgService
  /** The path of the endpoint. */
  url: string
  hasRuru: boolean
  debug?: boolean
  /** The app's own additions. */
  preset?: GraphileConfig.Preset
}

/**
 * An application with its GraphQL schema. Any adaptor of Grafserv can serve it, given the schema
 * and the preset.
 */
export interface StartedServer {
  application: Application
  schema: GraphQLSchema
  preset: GraphileConfig.Preset
}

function createServerPreset(settings: ServerSettings): GraphileConfig.Preset {
  const { sources, service, url, hasRuru, debug, limits, preset } = settings
  const ours: GraphileConfig.Preset = {
    extends: debug ? [createStonecropPreset(), createDebugPreset()] : [createStonecropPreset()],
    plugins: [createPlugin(settings, () => sources)],
    pgServices: [service],
    grafserv: {
      graphqlPath: url,
      graphiqlPath: url,
      graphiqlStaticPath: `${url}/ruru-static/`,
      graphiql: hasRuru,
      graphiqlOnGraphQLGET: hasRuru,
      maxRequestLength: resolveLimits(limits).bodyBytes,
    },
  }
  return preset ? { extends: [ours, preset] } : ours
}

/** Opens the application and builds its schema, for Nitro, `stonecrop serve` and the tests. */
export async function startServer(settings: ServerSettings): Promise<StartedServer> {
  const preset = createServerPreset(settings)
  const { schema } = await makeSchema(preset)
  return { application: applicationOf(schema), schema, preset }
}
