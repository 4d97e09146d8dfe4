import type { PgClient } from 'postgraphile/@dataplan/pg'
import type { JsonObject } from '../../schema/json.ts'
import type { Link } from '../../schema/model/types.ts'

/** Returns one record or a list, as the link's cardinality says. */
export type FetchHandler = (pgClient: PgClient, parentRecord: JsonObject, link: Link) => unknown

export const fetchHandlers = new Map<string, FetchHandler>()

/**
 * Supplies the loader of links that have `"fetch": { "method": "custom", "handler": name }`.
 *
 * @example
 * registerFetchHandler('openOrders', async (pgClient, customer) => {
 *   const { rows } = await pgClient.query({ text: 'select id from sales_order where customer = $1', values: [customer.id] })
 *   return rows
 * })
 */
export function registerFetchHandler(name: string, handler: FetchHandler): void {
  fetchHandlers.set(name, handler)
}
