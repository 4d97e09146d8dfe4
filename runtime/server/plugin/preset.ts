import { PostGraphileAmberPreset } from 'postgraphile/presets/amber'
import { maskGraphQLError } from '../graphql/errors.ts'
import { DEFAULT_LIMITS } from '../limits.ts'

/**
 * PostGraphile's Amber preset without its generated mutations, which would bypass the write
 * pipeline.
 *
 * @example
 * export default { extends: [createStonecropPreset()], plugins: [createStonecropPlugin()] }
 */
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
