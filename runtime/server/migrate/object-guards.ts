import { fieldOf } from '../../schema/model/draft.ts'
import { showList } from '../../schema/wording.ts'
import { quoteName, quoteTable } from '../database/sql.ts'
import { guardRows, isBackfilled, previewSql, type RowRule } from './guards.ts'
import type { ForeignKey, TargetSchema } from './target-schema.ts'
import type { Guard, TablePair } from './plan-types.ts'
import { columnSlot, type WantedObject } from './wanted-objects.ts'

export function fillSlots(shape: string, columns: readonly string[]): string {
  return columns.reduce((sql, column, index) => sql.split(columnSlot(index)).join(column), shape)
}

export const keyColumnsOf = ({ keyed }: ForeignKey): string[] =>
  keyed.primaryKey.map((name) => fieldOf(keyed, name)!.column!)

/** SQL that is true if the key in `values` will exist; undefined if that cannot be known beforehand. */
function keyExistsSql(
  foreignKey: ForeignKey,
  values: string[],
  targetSchema: TargetSchema,
): string | undefined {
  const live = targetSchema.liveTableOf(foreignKey.keyed)
  const pair = targetSchema.pairOf(foreignKey.keyed)
  if (!live) return 'false'
  const key = pair?.columns.filter((column) =>
    foreignKey.keyed.primaryKey.includes(column.field.fieldname),
  )
  if (key?.some(isBackfilled)) return undefined
  const matches = keyColumnsOf(foreignKey).map(
    (name, index) => `k.${quoteName(name)} = ${values[index]}`,
  )
  return `exists (select from ${pair && key ? previewSql(pair, key, targetSchema) : quoteTable(live)} k where ${matches.join(' and ')})`
}

function ruleOf(
  { kind, columns, shape, purpose, foreignKey }: WantedObject,
  targetSchema: TargetSchema,
): Omit<RowRule, 'columns'> | undefined {
  const values = columns.map((column) => `p.${quoteName(column.name)}`)
  const fields = showList(columns.map((column) => column.field.fieldname))
  const isFilled = values.map((value) => `${value} is not null`).join(' and ')
  if (kind === 'primary' || kind === 'unique') {
    return {
      isBroken: `${isFilled} and count(*) over (partition by ${values.join(', ')}) > 1`,
      problem: `${fields} cannot be unique, because these rows share a value.`,
      remedy: 'Make them differ first.',
    }
  }
  if (kind === 'check') {
    return {
      isBroken: `not (${fillSlots(shape!, values)})`,
      problem: `These rows hold a value of ${fields} that is outside its ${purpose === 'options' ? 'options' : 'min and max'}.`,
      remedy: 'Change them first, or keep allowing the value.',
    }
  }
  if (purpose === 'singleton')
    return {
      isBroken: 'count(*) over () > 1',
      problem: 'A singleton has one record, and this table has more.',
      remedy: 'Delete the others first.',
    }
  const exists = foreignKey && keyExistsSql(foreignKey, values, targetSchema)
  if (!exists) return undefined
  return {
    isBroken: `${isFilled} and not ${exists}`,
    problem: `${fields} cannot link to ${foreignKey.keyed.name}, because these rows name no record of it.`,
    remedy: 'Create those records, or correct the values first.',
  }
}

/** The check that the stored rows will satisfy a new constraint. */
export function guardObject(
  table: TablePair,
  object: WantedObject,
  targetSchema: TargetSchema,
): Guard[] {
  const rule = table.live && ruleOf(object, targetSchema)
  return rule ? guardRows(table, { ...rule, columns: object.columns }, targetSchema) : []
}

/** Values that named a record by its old key could, by chance, name another by the new one. */
export function guardRekeying(
  table: TablePair,
  { columns, foreignKey }: WantedObject,
  targetSchema: TargetSchema,
): Guard[] {
  return guardRows(
    table,
    {
      columns,
      isBroken: `p.${quoteName(columns[0]!.name)} is not null`,
      problem: `The key of ${foreignKey!.keyed.name} cannot change, because these rows link to it by the old one.`,
      remedy: 'Keep its "primaryKey", and make the other field "unique".',
    },
    targetSchema,
  )
}
