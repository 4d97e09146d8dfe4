import type { PgClient } from 'postgraphile/@dataplan/pg'
import type { JsonObject } from '../../schema/json.ts'
import type { Doctype } from '../../schema/model/types.ts'
import type { StonecropApi } from './api.ts'
import type { StonecropUser } from './callers.ts'

interface WriteContext<Row> {
  /** A connection inside the action's transaction. */
  pgClient: PgClient
  /** Reads and actions inside the action's transaction, as its user. */
  stonecrop: StonecropApi
  user: StonecropUser
  doctype: Doctype
  /** The name of the action. */
  action: string
  /**
   * The record as it will be, with its children. Changes that are made to it before the write are
   * saved.
   */
  record: Row
  /** The record's own values as they were stored. It is undefined for a new record. */
  previous: Row | undefined
}

/** What an action handler is given beside the arguments of the call. */
export interface ActionContext<Row = JsonObject> extends WriteContext<Row> {
  /** The `args` of the action's definition. */
  args: JsonObject
}

/** What a doctype's hook is given. */
export interface HookContext<Row = JsonObject> extends WriteContext<Row> {
  operation: 'create' | 'update' | 'delete'
}

/**
 * The code of an action. Its result becomes the action's `data`, which is the record if it returns
 * nothing. Throw a `StonecropError` to refuse.
 */
export type ActionHandler<Row = JsonObject> = (
  args: unknown,
  context: ActionContext<Row>,
) => unknown

/** Code that runs around every write of a doctype's records. */
export interface DoctypeHooks<Row = JsonObject> {
  /**
   * Runs before required fields are checked. It may change the record, or throw a `StonecropError`
   * to refuse.
   */
  beforeWrite?: (context: HookContext<Row>) => unknown
  /** Runs after the rows are written, in the same transaction. */
  afterWrite?: (context: HookContext<Row>) => unknown
  /**
   * Runs once, after the commit. If it throws, the error is logged and the action still succeeds.
   */
  afterCommit?: (context: Omit<HookContext<Row>, 'pgClient' | 'stonecrop'>) => unknown
}
