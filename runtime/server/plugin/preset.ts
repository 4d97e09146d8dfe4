import { PostGraphileAmberPreset } from 'postgraphile/presets/amber'
import { maskGraphQLError } from '../graphql/errors.ts'
import { DEFAULT_LIMITS } from '../limits.ts'

/** PostGraphile's Amber preset without its generated mutations, which would pass by the write pipeline. */
export function createStonecropPreset(): GraphileConfig.Preset {
  return {
    extends: [PostGraphileAmberPreset],
    disablePlugins: [
      'PgMutationCreatePlugin',
      'PgMutationUpdateDeletePlugin',
      'PgMutationPayloadEdgePlugin',
      // It offers conditions, orders and relations only where there is an index.
      'PgIndexBehaviorsPlugin',
      // Its `query { query { … } }` would be a way around the hooks of root fields.
      'QueryQueryPlugin',
      'MutationPayloadQueryPlugin',
    ],
    grafserv: {
      graphiql: process.env.NODE_ENV !== 'production',
      graphiqlOnGraphQLGET: process.env.NODE_ENV !== 'production',
      outputDataAsString: true,
      maskError: maskGraphQLError,
      maxRequestLength: DEFAULT_LIMITS.bodyBytes,
    },
  }
}
