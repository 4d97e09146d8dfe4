import { SetupError } from '../../schema/errors.ts'
import { log } from '../log.ts'
import { maskGraphQLErrorForDebugging } from './errors.ts'

/**
 * Logs each time that Grafast plans one of the `stonecrop…` fields. It throws in production.
 *
 * @example export default { plugins: [createStonecropPlugin(), createDebugPlugin()], grafast: { explain: true } }
 */
export function createDebugPlugin(): GraphileConfig.Plugin {
  if (process.env.NODE_ENV === 'production') throw new SetupError('createDebugPlugin() is refused in production, since debugging shows SQL and error details to callers. Remove it from the preset.')
  return {
    name: 'StonecropDebugPlugin',
    schema: {
      hooks: {
        GraphQLObjectType_fields_field(field, _build, { Self, scope: { fieldName } }) {
          const { plan } = field
          if (!plan || !fieldName.startsWith('stonecrop')) return field
          return {
            ...field,
            plan(...args) {
              const step = plan(...args)
              log.info(`Planned ${Self.name}.${fieldName} as ${step}`)
              return step
            },
          }
        },
      },
    },
  }
}

/** Every aid at once: the plugin, Explain in Ruru, and a log line for each error. */
export function createDebugPreset(): GraphileConfig.Preset {
  return { plugins: [createDebugPlugin()], grafast: { explain: true }, grafserv: { maskError: maskGraphQLErrorForDebugging } }
}
