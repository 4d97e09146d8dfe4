import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import { SetupError } from '../../schema/errors.ts'
import { queryRows } from '../database/sql.ts'
import { maskGraphQLErrorForDebugging } from '../graphql/errors.ts'
import { isOwnPlan } from '../graphql/schema/plans.ts'
import { log } from '../log.ts'

/** Adds the read compiler's statements to what Ruru's Explain tab shows, beside PostGraphile's own. */
async function explainReads<Result>(
  execute: () => Result,
  { contextValue, resolvedPreset }: GrafastExecutionArgs,
): Promise<Awaited<Result>> {
  const { explain } = resolvedPreset?.grafast ?? {}
  const operations: object[] = []
  if (explain === true || (explain && explain.includes('sql'))) {
    ;(contextValue as Grafast.Context).stonecrop.trace = async (db, query, values) => {
      const plan = await queryRows<{ 'QUERY PLAN': string }>(
        db,
        `explain (analyze, buffers) ${query}`,
        values,
      )
      operations.push({
        type: 'sql',
        title: `Stonecrop read ${operations.length + 1}`,
        query,
        explain: plan.map((line) => line['QUERY PLAN']).join('\n'),
      })
    }
  }
  const result = await execute()
  const { extensions } = result as { extensions?: { explain?: { operations: object[] } } }
  extensions?.explain?.operations.push(...operations)
  return result
}

/**
 * Logs each time that Grafast plans one of the `stonecrop…` fields, and lets Explain show their SQL. It throws in production.
 *
 * @example export default { plugins: [createStonecropPlugin(), createDebugPlugin()], grafast: { explain: true } }
 */
export function createDebugPlugin(): GraphileConfig.Plugin {
  if (process.env.NODE_ENV === 'production')
    throw new SetupError(
      'createDebugPlugin() is refused in production, since debugging shows SQL and error details to callers. Remove it from the preset.',
    )
  return {
    name: 'StonecropDebugPlugin',
    grafast: { middleware: { execute: (next, { args }) => explainReads(next, args) } },
    schema: {
      hooks: {
        GraphQLObjectType_fields_field(
          field,
          _build,
          { Self, scope: { fieldName, isRootQuery, isRootMutation } },
        ) {
          const { plan } = field
          if (!plan || !isOwnPlan(plan) || !(isRootQuery || isRootMutation)) return field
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
  return {
    plugins: [createDebugPlugin()],
    grafast: { explain: true },
    grafserv: { maskError: maskGraphQLErrorForDebugging },
  }
}
