/**
 * PostgreSQL checks a unique constraint after each row, so it refuses rows that trade values even though the result is sound.
 * Such rows first give up their old values, for null or for ones that no row has, and then take their new ones.
 */
import { randomUUID } from 'node:crypto'
import { settingsOf } from '../../../schema/field-types/field-type.ts'
import { valueTypeOf } from '../../../schema/field-types/index.ts'
import { choicesOf } from '../../../schema/field-types/text.ts'
import { hasChoices, hasDate, hasTime } from '../../../schema/field-types/traits.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { findExisting, columnListsOf, updateRows } from '../../database/rows.ts'
import { isPostgresError, runPrepared, type Database } from '../../database/sql.ts'
import type { Column, Table } from '../../database/tables.ts'
import { changedColumns, type Change } from '../changes/change.ts'

/** Values to try for a column, beyond one for each row that needs one. */
const SPARE_CANDIDATES = 1000
const DAY_MS = 86_400_000
/** A value that a type, a check or another constraint refuses. */
const REFUSED_VALUE = /^2[23]/

function uniqueKeysOf(table: Table): Column[][] {
  const byName = new Map(
    [...table.columns.values(), ...(table.position ? [table.position] : [])].map((column) => [
      column.name,
      column,
    ]),
  )
  const keys = table.objects
    .filter(({ kind }) => kind === 'unique')
    .map(({ columns }) => columns.map((name) => byName.get(name)))
  // A column that no field declares does not change, and so takes no part in a trade.
  return keys.map((columns) => columns.filter((column) => column !== undefined))
}

/** Undefined if any is null, since such rows never clash. */
function tupleOf(columns: readonly Column[], row: JsonObject | undefined): string | undefined {
  const values = columns.map(({ field }) => row?.[field.fieldname] ?? null)
  return values.includes(null) ? undefined : JSON.stringify(values)
}

/** The rows whose old values another row is about to take. */
function findInTheWay(columns: readonly Column[], changes: readonly Change[]): Change[] {
  const moving = changes.filter(
    ({ before, record }) => tupleOf(columns, before) !== tupleOf(columns, record),
  )
  const wanted = new Set(moving.flatMap(({ record }) => tupleOf(columns, record) ?? []))
  return moving.filter(({ before }) => wanted.has(tupleOf(columns, before) ?? ''))
}

/** Values that the field's own rules allow, the least likely to be in use first. */
async function candidatesFor(
  db: Database,
  table: Table,
  { field, sql }: Column,
  count: number,
): Promise<unknown[]> {
  const series = <Value>(make: (index: number) => Value): Value[] =>
    Array.from({ length: count }, (_, index) => make(index))
  if (field.multiple || field.fieldtype === 'Link') return []
  if (hasChoices(field) && choicesOf(field).length > 0) return choicesOf(field)
  const { kind } = valueTypeOf(field)
  if (kind === 'text') {
    const length = settingsOf(field).uuid ? undefined : field.max
    return series(() =>
      randomUUID()
        .padEnd(Number(field.min ?? 0), '0')
        .slice(0, length === undefined ? undefined : Number(length)),
    )
  }
  if (hasDate(field)) {
    const last = Date.parse(String(field.max ?? '9000-01-01').slice(0, 10))
    return series((index) =>
      new Date(last - index * DAY_MS).toISOString().slice(0, hasTime(field) ? undefined : 10),
    )
  }
  if (kind !== 'number') return []
  if (field.max !== undefined)
    return series((index) => Math.floor(Number(field.max)) - index).filter(
      (value) => value >= Number(field.min ?? -Infinity),
    )
  const [top] = await runPrepared<[string]>(
    db,
    `select ceil(coalesce(max(${sql})::numeric, 0))::text from ${table.sql}`,
    [],
  )
  return series((index) => String(BigInt(top?.[0] ?? 0) + BigInt(index + 1)))
}

/** A value for each row that no row with the same other values has, or will have. */
async function findSpareValues(
  db: Database,
  key: readonly Column[],
  column: Column,
  rows: readonly Change[],
  all: readonly Change[],
): Promise<unknown[]> {
  const { table, before } = rows[0]!
  const name = column.field.fieldname
  const coming = new Set(all.map(({ record }) => String(record[name])))
  const candidates = (
    await candidatesFor(db, table, column, rows.length + SPARE_CANDIDATES)
  ).filter((value) => !coming.has(String(value)))
  if (candidates.length === 0) return []
  const others = key.filter((other) => other !== column)
  const scope = rows.every((row) => tupleOf(others, row.before) === tupleOf(others, before))
    ? key
    : [column]
  const isTaken = await findExisting(
    db,
    table,
    scope,
    columnListsOf(
      scope,
      candidates.map((value) => ({ ...before, [name]: value })),
    ),
  )
  return candidates.filter((_, index) => !isTaken[index])
}

/** Whether it could. It runs in a savepoint, since a table that is not ours may have rules that we know nothing of. */
async function tryParking(
  db: Database,
  column: Column,
  rows: readonly Change[],
  values: readonly unknown[],
): Promise<boolean> {
  if (values.length < rows.length) return false
  const parked = rows.map(({ before }, index) => ({
    ...before,
    [column.field.fieldname]: values[index],
  }))
  try {
    await db.withTransaction((savepoint) => updateRows(savepoint, rows[0]!.table, [column], parked))
    return true
  } catch (error) {
    if (isPostgresError(error) && REFUSED_VALUE.test(error.code)) return false
    throw error
  }
}

/** The column that now holds a passing value, or undefined if none can. */
async function park(
  db: Database,
  key: readonly Column[],
  rows: readonly Change[],
  all: readonly Change[],
): Promise<Column | undefined> {
  const { table } = rows[0]!
  const changing = changedColumns(rows[0]!)
  const columns = key
    .filter((column) => !table.key.includes(column) && !column.isComputed)
    .toSorted(
      (first, second) => Number(changing.includes(second)) - Number(changing.includes(first)),
    )
  for (const column of columns) {
    if (
      !column.notNull &&
      (await tryParking(
        db,
        column,
        rows,
        rows.map(() => null),
      ))
    )
      return column
    if (await tryParking(db, column, rows, await findSpareValues(db, key, column, rows, all)))
      return column
  }
  return undefined
}

/** The columns of each row that hold a passing value, and so must be written even if their values do not change. */
export type ParkedColumns = ReadonlyMap<Change, readonly Column[]>

function findUnparked(
  key: readonly Column[],
  pending: readonly Change[],
  parked: ParkedColumns,
): Change[] {
  return findInTheWay(key, pending).filter(
    (row) => !parked.get(row)?.some((column) => key.includes(column)),
  )
}

/** The rows that wait for another row to give up its values. */
function findBlocked(
  keys: readonly Column[][],
  pending: readonly Change[],
  parked: ParkedColumns,
): Set<Change> {
  const blocked = new Set<Change>()
  for (const key of keys) {
    const held = new Set(
      findUnparked(key, pending, parked).map(({ before }) => tupleOf(key, before)),
    )
    for (const row of pending) {
      if (held.has(tupleOf(key, row.record))) blocked.add(row)
    }
  }
  return blocked
}

/** Writes updates of one table so that none meets a unique value which another is about to give up. */
export async function updateWithSwaps(
  db: Database,
  updates: readonly Change[],
  writeRows: (rows: readonly Change[], parked: ParkedColumns) => Promise<void>,
): Promise<void> {
  const parked = new Map<Change, Column[]>()
  const keys = updates.length > 1 ? uniqueKeysOf(updates[0]!.table) : []

  async function parkRows(key: readonly Column[], rows: readonly Change[]): Promise<boolean> {
    const column = rows.length > 0 ? await park(db, key, rows, updates) : undefined
    if (!column) return false
    for (const row of rows) parked.set(row, [...(parked.get(row) ?? []), column])
    return true
  }

  async function parkOne(pending: readonly Change[]): Promise<boolean> {
    for (const key of keys) {
      if (await parkRows(key, findUnparked(key, pending, parked).slice(0, 1))) return true
    }
    return false
  }

  for (const key of keys) await parkRows(key, findInTheWay(key, updates))

  // Where a column has too few free values for all of them, the rows move one after another.
  let pending = updates
  for (
    let blocked = findBlocked(keys, pending, parked);
    blocked.size > 0;
    blocked = findBlocked(keys, pending, parked)
  ) {
    const free = pending.filter((row) => !blocked.has(row))
    if (free.length === 0 && !(await parkOne(pending))) break
    await writeRows(free, parked)
    pending = [...blocked]
  }
  await writeRows(pending, parked)
}
