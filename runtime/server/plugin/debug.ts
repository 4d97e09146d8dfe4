import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import { SetupError } from '../../schema/errors.ts'
import { queryRows, type Database } from '../database/sql.ts'
import { maskGraphQLErrorForDebugging } from '../graphql/errors.ts'
import { isOwnPlan } from '../graphql/schema/plans.ts'
import { log } from '../log.ts'

async function explainStatement(db: Database, query: string, values: unknown[]): Promise<string> {
  const text = `explain (analyze, buffers) ${query}`
  const lines = await queryRows<{ 'QUERY PLAN': string }>(db, text, values)
  return lines.map((line) => line['QUERY PLAN']).join('\n')
}

/**
 * Adds the read compiler's statements to what Ruru's Explain tab shows, beside PostGraphile's own.
 */
async function explainReads<Result>(
  execute: () => Result,
  { contextValue, resolvedPreset }: GrafastExecutionArgs,
): Promise<Awaited<Result>> {
  const { explain } = resolvedPreset?.grafast ?? {}
  const explainsSql = Array.isArray(explain) ? explain.includes('sql') : explain === true
  const operations: object[] = []
  if (explainsSql) {
    const { stonecrop: session } = contextValue as Grafast.Context
    session.trace = async (db, query, values) => {
      const plan = await explainStatement(db, query, values)
      const title = `Stonecrop read ${operations.length + 1}`
      operations.push({ type: 'sql', title, query, explain: plan })
    }
  }
  const result = await execute()
  const { extensions } = result as { extensions?: { explain?: { operations: object[] } } }
  extensions?.explain?.operations.push(...operations)
  return result
}

/**
 * Logs each time that Grafast plans one of the `stonecrop…` fields, and lets Explain show their
 * SQL. It throws in production.
 *
 * @example
 * export default {
 *   plugins: [createStonecropPlugin(), createDebugPlugin()],
 *   grafast: { explain: true },
 * }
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
        GraphQLObjectType_fields_field(field, _build, { Self, scope }) {
          const { fieldName, isRootQuery, isRootMutation } = scope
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
