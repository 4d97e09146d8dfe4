import type { PgClient } from 'postgraphile/@dataplan/pg'
import type { JsonObject } from '../../schema/json.ts'
import type { Doctype } from '../../schema/model/types.ts'
import type { StonecropApi } from './api.ts'
import type { StonecropUser } from './callers.ts'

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
