/**
 * Callers may give a record its Int id, and the table's sequence must then not hand out the same
 * one. A sequence never goes back, not even on a rollback, so no caller may move it near its end.
 * It follows given ids through the lower half of its range only, and above that it steps over them
 * when it gets there.
 */
import { settingsOf } from '../../../schema/field-types/field-type.ts'
import { fieldTypeOf } from '../../../schema/field-types/index.ts'
import {
  isPostgresError,
  quoteText,
  runPrepared,
  UNIQUE_VIOLATION,
  type Database,
} from '../../database/sql.ts'
import type { Column, Table } from '../../database/tables.ts'

export interface SequenceKey {
  table: Table
  column: Column
}

const MAX_BY_COLUMN_TYPE: Readonly<Record<string, bigint>> = {
  smallint: 2n ** 15n - 1n,
  integer: 2n ** 31n - 1n,
}
const MAX_BIGINT = 2n ** 63n - 1n

/** For each insert that failed on an id from its sequence, by its error: that sequence. */
const takenIds = new WeakMap<object, SequenceKey>()

export function sequenceKeysOf(table: Table): SequenceKey[] {
  return table.key
    .filter((column) => column.hasDefault && fieldTypeOf(column.field).generatedKey === 'sequence')
    .map((column) => ({ table, column }))
}

/** An older table may only name its sequence in a default, and not own it. */
function sequenceSql({ table, column }: SequenceKey): string {
  const tableName = quoteText(table.sql)
  const columnName = quoteText(column.name)
  const ownedSequence = `pg_get_serial_sequence(${tableName}, ${columnName})::regclass`
  const sequenceInDefault = `select d.refobjid::regclass
    from pg_attribute a
    join pg_attrdef f on (f.adrelid, f.adnum) = (a.attrelid, a.attnum)
    join pg_depend d on d.classid = 'pg_attrdef'::regclass and d.objid = f.oid
    join pg_sequence q on q.seqrelid = d.refobjid
    where a.attrelid = ${tableName}::regclass and a.attname = ${columnName}
    limit 1`
  return `select seqrelid::regclass as name, seqmax as max
    from pg_sequence
    where seqrelid = coalesce(${ownedSequence}, (${sequenceInDefault}))
      and has_sequence_privilege(seqrelid, 'update')`
}

function maxIdOf({ type, field }: Column): bigint {
  const maxOfField = settingsOf(field).big ? MAX_BIGINT : BigInt(Number.MAX_SAFE_INTEGER)
  return MAX_BY_COLUMN_TYPE[type] ?? maxOfField
}

/** Moves the sequence to the highest id that a row has in the lower half of its range. */
export async function catchUpSequence(db: Database, key: SequenceKey): Promise<void> {
  const { table, column } = key
  const half = `least(sequence.max, ${maxIdOf(column)}) / 2`
  await runPrepared(
    db,
    `select setval(sequence.name, top.id)
    from (${sequenceSql(key)}) sequence,
      lateral (select max(${column.sql}) from ${table.sql} where ${column.sql} <= ${half}) top (id)
    where top.id > coalesce(pg_sequence_last_value(sequence.name), 0)`,
    [],
  )
}

/** Notes that an insert failed because the sequence gave an id that a row has already. */
export function noteTakenId(error: unknown, table: Table, givenColumns: readonly Column[]): void {
  if (!isPostgresError(error) || error.code !== UNIQUE_VIOLATION) return
  const isOfKey = table.objects.some(
    ({ name, kind }) => kind === 'primary' && name === error.constraint,
  )
  const key = sequenceKeysOf(table).find(({ column }) => !givenColumns.includes(column))
  if (isOfKey && key) takenIds.set(error, key)
}

export function findTakenId(error: unknown): SequenceKey | undefined {
  if (!(error instanceof Error)) return undefined
  return takenIds.get(error) ?? findTakenId(error.cause)
}

/**
 * Moves the sequence past the ids that rows have: all of them in the lower half, and above it those
 * that follow without a gap.
 */
export async function skipTakenIds(db: Database, key: SequenceKey): Promise<void> {
  const { table, column } = key
  await catchUpSequence(db, key)
  await runPrepared(
    db,
    `select setval(sequence.name, run.last)
    from (${sequenceSql(key)}) sequence,
      lateral (select t.${column.sql} from ${table.sql} t
        where t.${column.sql} >= pg_sequence_last_value(sequence.name)
          and not exists (select from ${table.sql} next where next.${column.sql} = t.${column.sql}::bigint + 1)
        order by 1 limit 1) run (last)
    where exists (select from ${table.sql} where ${column.sql} = pg_sequence_last_value(sequence.name) + 1)`,
    [],
  )
}
