import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import type { GraphQLSchema } from 'postgraphile/graphql'
import { required } from '../../schema/assert.ts'
import type { Application } from '../app/application.ts'
import type { StonecropUser } from '../registry/callers.ts'

/**
 * Stands before our schema where others are stitched to it. An operation on our fields alone goes
 * past it.
 */
export interface Gateway {
  own: GraphQLSchema
  /** Whether a root field is another schema's. Throws if it is, and the user may not use it. */
  admit: (root: string, field: string, user: StonecropUser) => boolean
  run: (args: GrafastExecutionArgs) => unknown
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace GraphileBuild {
    interface BuildInput {
      stonecrop: Application
    }
  }
}

/** Grafast and Grafserv tell middleware only the schema, so all else is found by that. */
const served = new WeakMap<GraphQLSchema, { application: Application; gateway?: Gateway }>()

export function serveSchema(
  schema: GraphQLSchema,
  application: Application,
  gateway?: Gateway,
): void {
  served.set(schema, { application, gateway })
}

export function applicationOf(schema: GraphQLSchema): Application {
  return required(served.get(schema), 'A schema is served only if our plugin built it').application
}

/** Undefined for our own schema, with no others stitched to it. */
export function gatewayOf(schema: GraphQLSchema): Gateway | undefined {
  return served.get(schema)?.gateway
}
