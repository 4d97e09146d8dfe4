/**
 * PostgreSQL checks a unique constraint after each row, so it refuses rows that trade values even
 * though the result is sound. Such rows are first parked: they give up their old values, for null
 * or for ones that no row has. Then they take their new ones.
 */
import type { JsonObject } from '../../../schema/json.ts'
import { storedColumnsOf } from '../../database/row-sql.ts'
import { columnListsOf, findExisting, updateRows } from '../../database/rows.ts'
import { isPostgresError, type Database } from '../../database/sql.ts'
import type { Column, Table } from '../../database/tables.ts'
import { changedColumns, type Change } from '../changes/change.ts'
import type { ChangeSet } from '../changes/tree.ts'
import { proposeSpareValues } from './spare-values.ts'

/** How many values to try for a column, beyond one for each row that needs one. */
const EXTRA_CANDIDATES = 1000
/** The codes of a value that a type, a check or another constraint refuses. */
const REFUSED_VALUE = /^2[23]/

/** The columns of one unique constraint. */
type UniqueKey = readonly Column[]

/**
 * The columns of each row that hold a spare value. They must be written even if their values do not
 * change.
 */
export type ParkedColumns = ReadonlyMap<Change, readonly Column[]>

type WriteRows = (rows: readonly Change[], parked: ParkedColumns) => Promise<void>

function uniqueKeysOf(table: Table): UniqueKey[] {
  const columnByName = new Map(storedColumnsOf(table).map((column) => [column.name, column]))
  const constraints = table.objects.filter(({ kind }) => kind === 'unique')
  // A column that no field declares does not change, and so takes no part in a trade.
  return constraints.map((unique) => unique.columns.flatMap((name) => columnByName.get(name) ?? []))
}

/** A row's values for a key, as one text. Undefined if any is null, since such rows never clash. */
function tupleOf(key: UniqueKey, row: JsonObject | undefined): string | undefined {
  const values = key.map(({ field }) => row?.[field.fieldname] ?? null)
  return values.includes(null) ? undefined : JSON.stringify(values)
}

/** The rows whose old values another row is about to take. */
function findInTheWay(key: UniqueKey, rows: readonly Change[]): Change[] {
  const moving = rows.filter(({ before, record }) => tupleOf(key, before) !== tupleOf(key, record))
  const wanted = new Set(moving.flatMap(({ record }) => tupleOf(key, record) ?? []))
  return moving.filter(({ before }) => wanted.has(tupleOf(key, before) ?? ''))
}

/** The updates of one table, and which of them are parked so far. */
class Parking {
  readonly parked = new Map<Change, Column[]>()
  readonly #db: Database
  readonly #table: Table
  readonly #updates: readonly Change[]
  readonly #keys: readonly UniqueKey[]

  constructor(db: Database, { table, changes }: ChangeSet) {
    this.#db = db
    this.#table = table
    this.#updates = changes
    this.#keys = changes.length > 1 ? uniqueKeysOf(table) : []
  }

  /** Parks all the rows that are in the way, for each key that has enough spare values. */
  async parkAll(): Promise<void> {
    for (const key of this.#keys) await this.#park(key, findInTheWay(key, this.#updates))
  }

  /** Parks one row, to open a ring of rows that wait for each other. Returns whether it could. */
  async parkOne(pending: readonly Change[]): Promise<boolean> {
    for (const key of this.#keys) {
      if (await this.#park(key, this.#findUnparked(key, pending).slice(0, 1))) return true
    }
    return false
  }

  /** The rows that wait for another row to give up its values. */
  findBlocked(pending: readonly Change[]): Set<Change> {
    const blocked = new Set<Change>()
    for (const key of this.#keys) {
      const held = new Set(this.#findUnparked(key, pending).map((row) => tupleOf(key, row.before)))
      for (const row of pending) {
        if (held.has(tupleOf(key, row.record))) blocked.add(row)
      }
    }
    return blocked
  }

  #findUnparked(key: UniqueKey, pending: readonly Change[]): Change[] {
    const isParked = (row: Change): boolean =>
      this.parked.get(row)?.some((column) => key.includes(column)) ?? false
    return findInTheWay(key, pending).filter((row) => !isParked(row))
  }

  /**
   * Tries each column of the key in turn, those that change anyway first. Returns whether one
   * served.
   */
  async #park(key: UniqueKey, rows: readonly Change[]): Promise<boolean> {
    const [first] = rows
    if (!first) return false
    const changing = changedColumns(first)
    const writable = key.filter((column) => !this.#table.key.includes(column) && !column.isComputed)
    const columns = [
      ...writable.filter((column) => changing.includes(column)),
      ...writable.filter((column) => !changing.includes(column)),
    ]
    for (const column of columns) {
      const nulls = column.notNull ? [] : rows.map(() => null)
      if (await this.#tryValues(column, rows, nulls)) return true
      const spareValues = await this.#findSpareValues(key, column, rows)
      if (await this.#tryValues(column, rows, spareValues)) return true
    }
    return false
  }

  /** Values that no row with the same other values has, or will have. */
  async #findSpareValues(
    key: UniqueKey,
    column: Column,
    rows: readonly Change[],
  ): Promise<unknown[]> {
    const name = column.field.fieldname
    const count = rows.length + EXTRA_CANDIDATES
    const proposed = await proposeSpareValues(this.#db, this.#table, column, count)
    const coming = new Set(this.#updates.map(({ record }) => String(record[name])))
    const candidates = proposed.filter((value) => !coming.has(String(value)))
    if (candidates.length === 0) return []

    // Where the rows differ in the key's other columns, a value must be free in the whole table.
    const { before } = rows[0]!
    const others = key.filter((other) => other !== column)
    const shareOthers = rows.every((row) => tupleOf(others, row.before) === tupleOf(others, before))
    const scope = shareOthers ? key : [column]
    const probes = candidates.map((value) => ({ ...before, [name]: value }))
    const isTaken = await findExisting(this.#db, this.#table, scope, columnListsOf(scope, probes))
    return candidates.filter((_, index) => !isTaken[index])
  }

  /**
   * It runs in a savepoint, since a table that is not ours may have rules that we know nothing of.
   */
  async #tryValues(
    column: Column,
    rows: readonly Change[],
    values: readonly unknown[],
  ): Promise<boolean> {
    if (values.length < rows.length) return false
    const name = column.field.fieldname
    const records = rows.map(({ before }, index) => ({ ...before, [name]: values[index] }))
    try {
      await this.#db.withTransaction((db) => updateRows(db, this.#table, [column], records))
    } catch (error) {
      if (isPostgresError(error) && REFUSED_VALUE.test(error.code)) return false
      throw error
    }
    for (const row of rows) this.parked.set(row, [...(this.parked.get(row) ?? []), column])
    return true
  }
}

/**
 * Writes the updates of one table so that none meets a unique value which another is about to give
 * up.
 */
export async function updateWithSwaps(
  db: Database,
  updates: ChangeSet,
  writeRows: WriteRows,
): Promise<void> {
  if (updates.changes.length === 0) return
  const parking = new Parking(db, updates)
  await parking.parkAll()

  // Where a column has too few spare values for all of them, the rows move one after another.
  let pending = updates.changes
  let blocked = parking.findBlocked(pending)
  while (blocked.size > 0) {
    const free = pending.filter((row) => !blocked.has(row))
    // With no way out, the rest are written as they are, and the database names the duplicate.
    if (free.length === 0 && !(await parking.parkOne(pending))) break
    await writeRows(free, parking.parked)
    pending = [...blocked]
    blocked = parking.findBlocked(pending)
  }
  await writeRows(pending, parking.parked)
}
