/** Guards that check the stored rows against a constraint before it is added. */
import { showList } from '../../schema/wording.ts'
import { quoteName, quoteTable } from '../database/sql.ts'
import { isBackfilled } from './backfill.ts'
import type { ForeignKey } from './foreign-keys.ts'
import { guardRows, type RowRule } from './guards.ts'
import { keyColumnNamesOf } from './lookups.ts'
import type { Guard, TablePair } from './plan-types.ts'
import { previewSql } from './preview.ts'
import { fillSlots } from './shapes.ts'
import type { TargetSchema } from './target-schema.ts'
import type { WantedForeignKey, WantedObject } from './wanted-objects.ts'

/**
 * SQL that is true if the key in `values` will exist. Returns undefined if the keys are yet to be
 * backfilled, and so cannot be known.
 */
function keyExistsSql(
  { referenced }: ForeignKey,
  values: string[],
  targetSchema: TargetSchema,
): string | undefined {
  const live = targetSchema.liveTableOf(referenced)
  if (!live) return 'false'
  const keyColumns = targetSchema.keyColumnsOf(referenced)
  if (keyColumns?.some(isBackfilled)) return undefined

  const keys = keyColumns ? previewSql(live, keyColumns, targetSchema) : quoteTable(live)
  const conditions = keyColumnNamesOf(referenced).map(
    (name, index) => `k.${quoteName(name)} = ${values[index]}`,
  )
  return `exists (select from ${keys} k where ${conditions.join(' and ')})`
}

/** The rule that an object imposes on the rows, if it has one that can be checked beforehand. */
function ruleOf(object: WantedObject, targetSchema: TargetSchema): RowRule | undefined {
  const { columns } = object
  const values = columns.map((column) => `p.${quoteName(column.name)}`)
  const fields = showList(columns.map((column) => column.field.fieldname))
  const isFilled = values.map((value) => `${value} is not null`).join(' and ')

  switch (object.kind) {
    case 'index':
      return undefined
    case 'primary':
    case 'unique':
      return {
        columns,
        isBroken: `${isFilled} and count(*) over (partition by ${values.join(', ')}) > 1`,
        problem: `${fields} cannot be unique, because these rows share a value.`,
        remedy: 'Make them differ first.',
      }
    case 'check': {
      const settings = object.purpose === 'options' ? 'options' : 'min and max'
      return {
        columns,
        isBroken: `not (${fillSlots(object.shape, values)})`,
        problem: `These rows hold a value of ${fields} that is outside its ${settings}.`,
        remedy: 'Change them first, or keep allowing the value.',
      }
    }
    case 'expression':
      if (object.purpose !== 'singleton') return undefined
      return {
        columns,
        isBroken: 'count(*) over () > 1',
        problem: 'A singleton has one record, and this table has more.',
        remedy: 'Delete the others first.',
      }
    case 'foreign': {
      const keyExists = keyExistsSql(object.foreignKey, values, targetSchema)
      if (!keyExists) return undefined
      const target = object.foreignKey.referenced.name
      return {
        columns,
        isBroken: `${isFilled} and not ${keyExists}`,
        problem: `${fields} cannot link to ${target}, because these rows name no record of it.`,
        remedy: 'Create those records, or correct the values first.',
      }
    }
  }
}

/** Checks that the stored rows will satisfy a new constraint. */
export function guardObject(
  table: TablePair,
  object: WantedObject,
  targetSchema: TargetSchema,
): Guard[] {
  if (!table.live) return []
  const rule = ruleOf(object, targetSchema)
  return rule ? guardRows(table, rule, targetSchema) : []
}

/**
 * Refuses to change a primary key while any row links to it. A value that named one record by the
 * old key could, by chance, name another by the new key.
 */
export function guardRekeying(
  table: TablePair,
  { columns, foreignKey }: WantedForeignKey,
  targetSchema: TargetSchema,
): Guard[] {
  const target = foreignKey.referenced.name
  const rule = {
    columns,
    isBroken: `p.${quoteName(columns[0]!.name)} is not null`,
    problem: `The key of ${target} cannot change, because these rows link to it by the old one.`,
    remedy: 'Keep its "primaryKey", and make the other field "unique".',
  }
  return guardRows(table, rule, targetSchema)
}
