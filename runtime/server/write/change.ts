import { StonecropError, type FieldErrors } from '../../schema/errors.ts'
import { isSameJson, own, type JsonObject } from '../../schema/json.ts'
import type { Database } from '../database/sql.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import type { Session } from '../session.ts'
import type { Grant } from './authorize.ts'

/** What one transaction shares, through any actions that its handlers run. */
export interface Transaction {
  now: Date
  afterCommit: (() => unknown)[]
  /** How many changed rows of each doctype it has told listeners of. */
  announced: Map<string, number>
}

export const createTransaction = (): Transaction => ({ now: new Date(), afterCommit: [], announced: new Map() })

/** One action on its way through the pipeline. */
export interface Write {
  db: Database
  session: Session
  transaction: Transaction
  action: string
  errors: FieldErrors
  /** Rows that the caller has sent so far, shared by the saves that this one leads to. */
  sent: { rows: number }
  /** How many actions stand above this one. */
  depth: number
  /** The paths of fields that the caller may not read, which no error may speak of. */
  hidden: Set<string>
  /** Its edits are the app's own, so access rules do not bind them. */
  isTrusted?: boolean
  /** Its rows come from a file, which holds whole records. With `restores`, a new one keeps what callers cannot otherwise set: its state, number and stamps. */
  importing?: { restores: boolean, /** The records are new, and get the links that had to wait for later rows. */ completes?: boolean }
}

/** What a caller asks of one row. */
export interface RowRequest {
  id?: string
  data: JsonObject
  base?: JsonObject
  upsert?: boolean
  /** Where its errors go, such as `items.2`. */
  path: string
  /** Values that the pipeline itself sets, such as the key of a parent. */
  fixed?: JsonObject
}

/** What happens to one row. The changes of an action form a tree, as its records own each other. */
export interface Change extends Omit<RowRequest, 'id' | 'upsert'> {
  table: Table
  operation: 'create' | 'update' | 'delete'
  /** As the caller wrote it. */
  askedId?: string
  /** Absent for an Administrator, and for a row that the caller does not touch. */
  grant?: Grant
  /** The row as stored. */
  before?: JsonObject
  /** The row as it will be. Under each loaded child table it holds the `record` of each child. */
  record: JsonObject
  parent?: { change: Change, relation: Relation }
  /** The rows of each loaded child table, deleted ones included. */
  children: Map<Relation, Change[]>
  /** By `fetchFrom` field: the link value that it was last fetched for. */
  fetchedFor?: Map<Column, string>
  /** Its data has been applied and the children that it needs are loaded. */
  isExpanded: boolean
  /** Children that were saved on their own, which this change only answers. */
  carried: { relation: Relation, change: Change }[]
}

export function createChange(table: Table, operation: Change['operation'], request: RowRequest, before?: JsonObject, parent?: Change['parent']): Change {
  const { id: askedId, data, base, path, fixed } = request
  return { table, operation, askedId, data, base, path, fixed, before, parent, record: { ...before }, children: new Map(), isExpanded: false, carried: [] }
}

export const joinPath = (path: string, name: string | number): string => path ? `${path}.${name}` : String(name)

export const childrenOf = (change: Change): Change[] => change.children.size === 0 ? [] : ([] as Change[]).concat(...change.children.values())

export function groupByTable(changes: readonly Change[]): Change[][] {
  return [...Map.groupBy(changes, change => change.table).values()]
}

/** The tree as sets of changes to one table, parents before their children. */
export function setsOf(roots: readonly Change[]): Change[][] {
  return roots.length === 0 ? [] : [...groupByTable(roots), ...setsOf(roots.flatMap(childrenOf))]
}

/** Keys that the record lacks are left to the database's defaults. */
export function changedColumns({ table, record, before }: Change): Column[] {
  return [...table.columns.values()].filter(({ field: { fieldname } }) =>
    own(record, fieldname) !== undefined && (!before || !isSameJson(record[fieldname], before[fieldname])))
}

export function isMoved({ table, record, before }: Change): boolean {
  return table.position !== undefined && record._position !== before?._position
}

export function isDirty(change: Change): boolean {
  return change.operation !== 'update' || change.carried.length > 0 || changedColumns(change).length > 0
    || childrenOf(change).some(child => isMoved(child) || isDirty(child))
}

/** As history and live updates name what happened to a row. */
export function actionOf({ action }: Write, { operation, parent }: Change): string {
  if (parent) return operation === 'update' ? 'save' : operation
  return operation === 'delete' || (operation === 'create' && action === 'save') ? operation : action
}

export function isListEdited(change: Change, relation: Relation | undefined): boolean {
  return Boolean(relation && (change.children.get(relation)?.some(child => isMoved(child) || isDirty(child)) || change.carried.some(carried => carried.relation === relation)))
}

/** The first error of a field is the one that explains the others. */
export function addError(write: Write, path: string, message: string): void {
  if (!Object.hasOwn(write.errors, path)) Object.defineProperty(write.errors, path, { value: message, enumerable: true })
}

export function validationError(fieldErrors: FieldErrors, cause?: unknown): StonecropError {
  const messages = [...new Set(Object.values(fieldErrors))]
  return new StonecropError('VALIDATION', `${messages.slice(0, 3).join(' ')}${messages.length > 3 ? ` And ${messages.length - 3} more.` : ''}`, { fieldErrors, cause })
}

export function throwErrors(write: Write): void {
  if (Object.keys(write.errors).length > 0) throw validationError(write.errors)
}
