import type { PgClient } from 'postgraphile/@dataplan/pg'
import type { JsonObject } from '../../schema/json.ts'
import type { Doctype } from '../../schema/model/types.ts'
import type { DoctypeName, DoctypeRecord } from '../../schema/record.ts'
import { lookupKey } from '../../schema/naming.ts'
import type { StonecropUser } from '../access/user.ts'
import type { StonecropApi } from '../api.ts'

interface WriteContext<Row> {
  /** Inside the action's transaction. */
  pgClient: PgClient
  /** Reads and actions inside the action's transaction, as its user. */
  stonecrop: StonecropApi
  user: StonecropUser
  doctype: Doctype
  /** The name of the action. */
  action: string
  /** The record as it will be, with its children. What is changed in it before the write is saved. */
  record: Row
  /** The record's own values as they were stored; undefined for a new one. */
  previous: Row | undefined
}

export interface ActionContext<Row = JsonObject> extends WriteContext<Row> {
  /** The `args` of the action's definition. */
  args: JsonObject
}

export interface HookContext<Row = JsonObject> extends WriteContext<Row> {
  operation: 'create' | 'update' | 'delete'
}

/** Its result is the action's `data`; with none, that is the record. Throw a `StonecropError` to refuse. */
export type ActionHandler<Row = JsonObject> = (
  args: unknown,
  context: ActionContext<Row>,
) => unknown

export interface DoctypeHooks<Row = JsonObject> {
  /** Before required fields are checked. It may change the record, or throw a `StonecropError` to refuse. */
  beforeWrite?: (context: HookContext<Row>) => unknown
  /** After the rows are written, in the same transaction. */
  afterWrite?: (context: HookContext<Row>) => unknown
  /** Once, after the commit. An error is logged, and the action still succeeds. */
  afterCommit?: (context: Omit<HookContext<Row>, 'pgClient' | 'stonecrop'>) => unknown
}

export const actionHandlers = new Map<string, ActionHandler>()
export const doctypeHooks = new Map<string, DoctypeHooks[]>()

/**
 * Supplies the code of actions that have `"handler": name`.
 *
 * @example
 * registerHandler<'Sales Order'>('submitOrder', async (args, { record, stonecrop }) => {
 *   await stonecrop.save('Invoice', { data: { order: record.id } })
 * })
 */
export function registerHandler<Name extends DoctypeName = never>(
  name: string,
  handler: ActionHandler<[Name] extends [never] ? JsonObject : DoctypeRecord<Name>>,
): void {
  actionHandlers.set(name, handler as ActionHandler)
}

/**
 * Runs code around every write of a doctype's records, whichever action or parent it comes through.
 *
 * @example registerHooks('Customer', { beforeWrite: ({ record }) => { record.email = record.email?.toLowerCase() } })
 */
export function registerHooks<Name extends DoctypeName>(
  doctype: Name,
  hooks: DoctypeHooks<DoctypeRecord<Name>>,
): void {
  doctypeHooks.set(lookupKey(doctype), [
    ...(doctypeHooks.get(lookupKey(doctype)) ?? []),
    hooks as DoctypeHooks,
  ])
}

export function hooksOf({ name, slug }: Pick<Doctype, 'name' | 'slug'>): DoctypeHooks[] {
  return doctypeHooks.size === 0
    ? []
    : [...new Set([lookupKey(name), lookupKey(slug)])].flatMap((key) => doctypeHooks.get(key) ?? [])
}
