/** The names of constraints and indexes, and the statements that create and drop them. */
import type { LiveObject } from '../database/catalogue.ts'
import { quoteName, quoteTable, type TableName } from '../database/sql.ts'
import { tableNameOf } from '../database/tables.ts'
import type { ForeignKey } from './foreign-keys.ts'
import { keyColumnNamesOf } from './lookups.ts'
import { fillSlots } from './shapes.ts'
import type { WantedObject } from './wanted-objects.ts'

const NAME_SUFFIXES: Record<WantedObject['kind'], string> = {
  primary: 'pkey',
  unique: 'key',
  foreign: 'fkey',
  check: 'check',
  index: 'idx',
  expression: 'idx',
}

function nameWordsOf(object: WantedObject): string[] {
  if (object.kind === 'primary') return []
  if (object.kind === 'expression') return [object.purpose]
  const words = object.columns.map((column) => column.name)
  if (object.kind === 'check' && object.purpose === 'bounds') words.push(object.purpose)
  return words
}

/** A name such as `invoice_customer_fkey`, which may still be taken or too long. */
export function preferredNameOf(table: TableName, object: WantedObject): string {
  return [table.name, ...nameWordsOf(object), NAME_SUFFIXES[object.kind]].join('_')
}

function referencesSql({ referenced, owned }: ForeignKey): string {
  const target = quoteTable(tableNameOf(referenced))
  const targetColumns = keyColumnNamesOf(referenced).map(quoteName).join(', ')
  const onDelete = owned ? ' on delete cascade' : ''
  return `references ${target} (${targetColumns})${onDelete}`
}

export function createObjectSql(table: TableName, name: string, object: WantedObject): string {
  const columns = object.columns.map((column) => quoteName(column.name))
  const columnList = columns.join(', ')
  const addConstraint = `alter table ${quoteTable(table)} add constraint ${quoteName(name)}`
  const indexOnTable = `index ${quoteName(name)} on ${quoteTable(table)}`

  switch (object.kind) {
    case 'primary':
      return `${addConstraint} primary key (${columnList})`
    case 'unique':
      return `${addConstraint} unique (${columnList})`
    case 'check':
      return `${addConstraint} check (${fillSlots(object.shape, columns)})`
    case 'foreign':
      return `${addConstraint} foreign key (${columnList}) ${referencesSql(object.foreignKey)}`
    case 'index': {
      const terms = columns.map((column, index) =>
        object.descending?.[index] ? `${column} desc` : column,
      )
      return `create ${indexOnTable} (${terms.join(', ')})`
    }
    case 'expression': {
      const create = object.purpose === 'singleton' ? 'create unique' : 'create'
      return `${create} ${indexOnTable} ${fillSlots(object.shape, columns)}`
    }
  }
}

export function dropObjectSql(table: TableName, { name, isConstraint }: LiveObject): string {
  return isConstraint
    ? `alter table ${quoteTable(table)} drop constraint ${quoteName(name)}`
    : `drop index ${quoteTable({ schema: table.schema, name })}`
}
