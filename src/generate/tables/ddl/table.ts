/** The changes that DDL makes to the columns and constraints of one table. */
import type { ColumnDef, Constraint } from '@pgsql/types'
import type { TableName } from '../../../../runtime/server/database/sql.ts'
import { choicesOfCheck, defaultOf } from '../expressions.ts'
import type { ForeignKey, SourceColumn, SourceTable } from '../source.ts'
import { mandatory, nameOfRelation, namesIn, nodesOfKind } from '../syntax-tree.ts'
import type { DdlTypes } from './types.ts'

/** PostgreSQL's codes for `ON DELETE CASCADE` and `GENERATED ALWAYS`. */
const CASCADE = 'c'
const ALWAYS = 'a'

export function createEmptyTable(name: TableName): SourceTable {
  return { ...name, isView: false, columns: [], primaryKey: [], uniques: [], foreignKeys: [] }
}

export function findColumn(table: SourceTable, name: string | undefined): SourceColumn | undefined {
  return table.columns.find((column) => column.name === name)
}

/** Adds a column with its constraints. It replaces an inherited column of the same name. */
export function addColumn(
  table: SourceTable,
  definition: ColumnDef,
  types: DdlTypes,
): SourceColumn {
  const column = { ...types.resolve(definition.typeName), name: mandatory(definition.colname) }
  const index = table.columns.findIndex((other) => other.name === column.name)
  if (index === -1) table.columns.push(column)
  else table.columns[index] = column

  for (const constraint of nodesOfKind(definition.constraints, 'Constraint'))
    addConstraint(table, constraint, column)
  return column
}

/** Drops a column, and with it each key and unique constraint that it is part of. */
export function dropColumn(table: SourceTable, column: SourceColumn): void {
  table.columns = table.columns.filter((other) => other !== column)
  table.foreignKeys = table.foreignKeys.filter(({ columns }) => !columns.includes(column.name))
  table.uniques = table.uniques.filter((columns) => !columns.includes(column.name))
  if (table.primaryKey.includes(column.name)) table.primaryKey = []
}

/** @param inboundKeys the foreign keys that point at this table */
export function renameColumn(
  table: SourceTable,
  oldName: string,
  newName: string,
  inboundKeys: readonly ForeignKey[],
): void {
  for (const column of table.columns) {
    if (column.name === oldName) column.name = newName
  }
  const columnLists = [
    table.primaryKey,
    ...table.uniques,
    ...table.foreignKeys.map((key) => key.columns),
    ...inboundKeys.map((key) => key.targetColumns),
  ]
  for (const names of columnLists) {
    const index = names.indexOf(oldName)
    if (index !== -1) names[index] = newName
  }
}

function constrainColumn(column: SourceColumn, constraint: Constraint): void {
  const { contype } = constraint
  if (contype === 'CONSTR_NOTNULL' || contype === 'CONSTR_PRIMARY' || contype === 'CONSTR_IDENTITY')
    column.notNull = true
  if (contype === 'CONSTR_DEFAULT') column.default = defaultOf(constraint.raw_expr)
  if (contype === 'CONSTR_IDENTITY' || contype === 'CONSTR_GENERATED') {
    column.default = 'computed'
    column.isGenerated = constraint.generated_when === ALWAYS
  }
}

/** Of all checks, only one that lists the values of a column has a match in a doctype. */
function addCheck(table: SourceTable, constraint: Constraint): void {
  const check = choicesOfCheck(constraint.raw_expr)
  if (!check) return
  for (const column of table.columns) {
    if (column.name === check.column) column.type = { ...column.type, choices: check.choices }
  }
}

/** @param owner the column on which the constraint is declared, unless it is on the table */
export function addConstraint(
  table: SourceTable,
  constraint: Constraint,
  owner?: SourceColumn,
): void {
  const names = owner ? [owner.name] : namesIn(constraint.keys ?? constraint.fk_attrs)
  switch (constraint.contype) {
    case 'CONSTR_CHECK':
      addCheck(table, constraint)
      break
    case 'CONSTR_PRIMARY':
      table.primaryKey = names
      break
    case 'CONSTR_UNIQUE':
      table.uniques.push(names)
      break
    case 'CONSTR_FOREIGN':
      table.foreignKeys.push({
        columns: names,
        target: nameOfRelation(constraint.pktable),
        targetColumns: namesIn(constraint.pk_attrs),
        cascades: constraint.fk_del_action === CASCADE,
      })
      break
  }
  for (const column of table.columns) {
    if (names.includes(column.name)) constrainColumn(column, constraint)
  }
}
