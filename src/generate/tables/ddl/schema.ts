import type {
  AlterTableCmd,
  AlterTableStmt,
  CommentStmt,
  CreateDomainStmt,
  CreateStmt,
  DropStmt,
  IndexStmt,
  Node,
  RangeVar,
  RenameStmt,
  TableLikeClause,
} from '@pgsql/types'
import type { TableName } from '../../../../runtime/server/database/sql.ts'
import type { Note } from '../../generated.ts'
import { defaultOf } from '../expressions.ts'
import { keyOfTable, type SourceColumn, type SourceTable } from '../source.ts'
import {
  mandatory,
  nameOfRelation,
  namesIn,
  nodeOfKind,
  nodesOfKind,
  qualify,
} from '../syntax-tree.ts'
import {
  addColumn,
  addConstraint,
  createEmptyTable,
  dropColumn,
  findColumn,
  renameColumn,
} from './table.ts'
import { DdlTypes } from './types.ts'

/** PostgreSQL's code for the persistence of a temporary table. */
const TEMPORARY = 't'

/** Runs DDL statements against tables in memory, as a database would. It ignores all others. */
export class DdlSchema {
  /** The tables by `keyOfTable`. */
  readonly tables = new Map<string, SourceTable>()
  readonly notes: Note[] = []
  readonly #types = new DdlTypes()
  /** Maps a partition's key to its parent's. A partition gets no doctype of its own. */
  readonly #partitionParents = new Map<string, string>()

  run(node: Node): void {
    if ('CreateStmt' in node) this.#createTable(node.CreateStmt)
    else if ('AlterTableStmt' in node) this.#alterTable(node.AlterTableStmt)
    else if ('CreateEnumStmt' in node) this.#types.createEnum(node.CreateEnumStmt)
    else if ('AlterEnumStmt' in node) this.#types.alterEnum(node.AlterEnumStmt)
    else if ('CreateDomainStmt' in node) this.#createDomain(node.CreateDomainStmt)
    else if ('CommentStmt' in node) this.#comment(node.CommentStmt)
    else if ('RenameStmt' in node) this.#rename(node.RenameStmt)
    else if ('DropStmt' in node) this.#drop(node.DropStmt)
    else if ('IndexStmt' in node) this.#createIndex(node.IndexStmt)
    else if ('ViewStmt' in node) this.#skipQuery(node.ViewStmt.view)
    else if ('CreateTableAsStmt' in node) this.#skipQuery(node.CreateTableAsStmt.into?.rel)
  }

  #findTable(name: TableName): SourceTable | undefined {
    return this.tables.get(keyOfTable(name))
  }

  #skipQuery(relation: RangeVar | undefined): void {
    this.notes.push({
      subject: nameOfRelation(relation).name,
      message:
        'Only a database knows the columns of a query, so it is left out. Use --database for views',
    })
  }

  /** A domain is read as a column that is called `value`, since that is what its checks call it. */
  #createDomain({ domainname, typeName, constraints }: CreateDomainStmt): void {
    const name = qualify(namesIn(domainname))
    const definition = { colname: 'value', typeName, constraints }
    const column = addColumn(createEmptyTable(name), definition, this.#types)
    this.#types.declare(name, column)
  }

  #createTable({ relation, tableElts = [], inhRelations, partbound }: CreateStmt): void {
    const name = nameOfRelation(relation)
    const parents = nodesOfKind(inhRelations, 'RangeVar').map(nameOfRelation)
    if (partbound) {
      this.#partitionParents.set(keyOfTable(name), keyOfTable(mandatory(parents[0])))
      return
    }
    if (relation?.relpersistence === TEMPORARY || this.#findTable(name)) return

    const table = { ...createEmptyTable(name), inherits: parents[0] }
    this.tables.set(keyOfTable(name), table)
    this.#inheritColumns(table, parents)
    for (const element of tableElts) {
      if ('TableLikeClause' in element) this.#copyColumns(table, element.TableLikeClause)
      if ('ColumnDef' in element) addColumn(table, element.ColumnDef, this.#types)
    }
    // A constraint of the table may come before the columns that it names.
    for (const constraint of nodesOfKind(tableElts, 'Constraint')) addConstraint(table, constraint)
  }

  /** A doctype inherits from one other, so only the first parent's columns count as inherited. */
  #inheritColumns(table: SourceTable, parents: readonly TableName[]): void {
    for (const [index, parent] of parents.entries()) {
      const parentColumns = this.#findTable(parent)?.columns ?? []
      const missing = parentColumns.filter((column) => !findColumn(table, column.name))
      for (const column of missing) table.columns.push({ ...column, isInherited: index === 0 })
    }
  }

  /** Handles `LIKE other_table`. With any `INCLUDING` option, it copies the primary key too. */
  #copyColumns(table: SourceTable, { relation, options }: TableLikeClause): void {
    const original = this.#findTable(nameOfRelation(relation))
    if (!original) return
    table.columns = structuredClone([...table.columns, ...original.columns])
    if (options) table.primaryKey = [...original.primaryKey]
  }

  #alterTable({ relation, cmds }: AlterTableStmt): void {
    const name = nameOfRelation(relation)
    for (const command of nodesOfKind(cmds, 'AlterTableCmd')) {
      this.#passForeignKeyToParent(name, command)
      const table = this.#findTable(name)
      if (table) this.#runAlterCommand(table, command)
    }
  }

  /** A foreign key that is added to a partition counts as one of its parent. */
  #passForeignKeyToParent(partition: TableName, { def }: AlterTableCmd): void {
    const constraint = nodeOfKind(def, 'Constraint')
    const parentKey = this.#partitionParents.get(keyOfTable(partition))
    const parent = parentKey && this.tables.get(parentKey)
    if (parent && constraint?.contype === 'CONSTR_FOREIGN') addConstraint(parent, constraint)
  }

  #runAlterCommand(table: SourceTable, command: AlterTableCmd): void {
    const { subtype, def } = command
    const column = findColumn(table, command.name)

    const partition = nodeOfKind(def, 'PartitionCmd')
    if (partition) {
      const partitionKey = keyOfTable(nameOfRelation(partition.name))
      if (subtype === 'AT_AttachPartition') this.tables.delete(partitionKey)
      this.#partitionParents.set(partitionKey, keyOfTable(table))
    }

    const constraint = nodeOfKind(def, 'Constraint')
    if (constraint) addConstraint(table, constraint, column)

    const definition = nodeOfKind(def, 'ColumnDef')
    if (definition && subtype === 'AT_AddColumn') addColumn(table, definition, this.#types)

    if (column) this.#alterColumn(table, column, command)
  }

  #alterColumn(table: SourceTable, column: SourceColumn, { subtype, def }: AlterTableCmd): void {
    const definition = nodeOfKind(def, 'ColumnDef')
    if (definition) column.type = this.#types.resolve(definition.typeName).type
    if (subtype === 'AT_ColumnDefault') column.default = defaultOf(def)
    if (subtype === 'AT_SetNotNull') column.notNull = true
    if (subtype === 'AT_DropNotNull') column.notNull = false
    if (subtype === 'AT_DropColumn') dropColumn(table, column)
  }

  /** Only a unique index on plain columns and on all rows says something about the doctype. */
  #createIndex({ relation, unique, whereClause, indexParams }: IndexStmt): void {
    if (!unique || whereClause) return
    const names = nodesOfKind(indexParams, 'IndexElem').map(({ name }) => name)
    if (names.every((name) => name !== undefined))
      this.#findTable(nameOfRelation(relation))?.uniques.push(names)
  }

  #drop({ removeType, objects }: DropStmt): void {
    if (removeType !== 'OBJECT_TABLE') return
    for (const { items } of nodesOfKind(objects, 'List'))
      this.tables.delete(keyOfTable(qualify(namesIn(items))))
  }

  #comment({ objtype, object, comment }: CommentStmt): void {
    const parts = namesIn(nodeOfKind(object, 'List')?.items)
    if (objtype === 'OBJECT_TABLE') {
      const table = this.#findTable(qualify(parts))
      if (table) table.comment = comment
    } else if (objtype === 'OBJECT_COLUMN') {
      const table = this.#findTable(qualify(parts.slice(0, -1)))
      const column = table && findColumn(table, parts.at(-1))
      if (column) column.comment = comment
    }
  }

  #rename({ renameType, relation, subname, newname }: RenameStmt): void {
    const table = relation && this.#findTable(nameOfRelation(relation))
    if (!table) return
    const inboundKeys = [...this.tables.values()]
      .flatMap((other) => other.foreignKeys)
      .filter(({ target }) => keyOfTable(target) === keyOfTable(table))

    if (renameType === 'OBJECT_COLUMN') {
      renameColumn(table, mandatory(subname), mandatory(newname), inboundKeys)
    } else if (renameType === 'OBJECT_TABLE') {
      this.tables.delete(keyOfTable(table))
      table.name = mandatory(newname)
      this.tables.set(keyOfTable(table), table)
      for (const { target } of inboundKeys) target.name = table.name
    }
  }
}
