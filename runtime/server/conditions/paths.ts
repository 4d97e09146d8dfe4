import { POSITION } from '../../schema/model/columns.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { enforceLimit, type Limits } from '../limits.ts'
import { throwInvalidRead } from './errors.ts'
import type { SqlWriter } from './sql-writer.ts'

/** A column, reached through any number of links to single records. */
export interface ColumnPath {
  through: Relation[]
  column: Column
}

/** @param otherNames are offered as choices beside the table's fields and links */
export function throwUnknownField(
  table: Table,
  name: string,
  otherNames: readonly string[] = [],
): never {
  const known = new Set([...table.columns.keys(), ...table.relations.keys(), ...otherNames])
  throwInvalidRead(`${table.name} has no field ${show(name)}.${offerChoices(name, known)}`)
}

function findColumn(table: Table, name: string): Column | undefined {
  if (name === '_id' && table.key.length === 1) return table.key[0]
  return name === POSITION ? table.position : table.columns.get(name)
}

function splitPath(path: string): { linkNames: string[]; fieldName: string } {
  const names = path.split('.')
  return { linkNames: names.slice(0, -1), fieldName: names.at(-1)! }
}

export function isColumnPath(table: Table, path: string): boolean {
  const { linkNames, fieldName } = splitPath(path)
  let current = table
  for (const name of linkNames) {
    const relation = current.relations.get(name)
    if (!relation) return false
    current = relation.table
  }
  return findColumn(current, fieldName) !== undefined
}

function requireSingleLink(table: Table, name: string, path: string): Relation {
  const relation = table.relations.get(name)
  if (!relation) {
    if (!table.columns.has(name)) throwUnknownField(table, name)
    throwInvalidRead(`${table.name}.${name} is not a link, so ${show(path)} leads nowhere.`)
  }
  if (relation.many) {
    throwInvalidRead(`${table.name}.${name} is a list, so ${show(path)} has no single value.`)
  }
  return relation
}

function requireColumn(table: Table, name: string): Column {
  const column = findColumn(table, name)
  if (column) return column
  if (!table.relations.has(name)) throwUnknownField(table, name)
  throwInvalidRead(`${table.name}.${name} is a link. Name one of its fields.`)
}

/** Follows a dotted path to its column, or throws an error that says where the path fails. */
export function resolveColumnPath(
  { limits }: { limits: Limits },
  table: Table,
  path: string,
): ColumnPath {
  const { linkNames, fieldName } = splitPath(path)
  enforceLimit(limits, 'linkDepth', linkNames.length, `The number of links in ${show(path)}`)

  const through: Relation[] = []
  let current = table
  for (const name of linkNames) {
    const relation = requireSingleLink(current, name, path)
    through.push(relation)
    current = relation.table
  }
  return { through, column: requireColumn(current, fieldName) }
}

/** Joins each link that an order or a grouping crosses, once. */
export class Joins {
  readonly #sql: SqlWriter
  readonly #rootAlias: string
  readonly #aliases = new Map<string, string>()
  /** The joins that `valueOf` has needed so far, to follow the table in the FROM clause. */
  clause = ''

  constructor(sql: SqlWriter, rootAlias: string) {
    this.#sql = sql
    this.#rootAlias = rootAlias
  }

  /** The SQL for the value at the end of a path. */
  valueOf({ through, column }: ColumnPath): string {
    let source = this.#rootAlias
    for (const relation of through) source = this.#join(relation, source)
    return this.#sql.column(column, source)
  }

  /** Returns the alias of the linked table. */
  #join(relation: Relation, source: string): string {
    const key = `${source}.${relation.name}`
    const known = this.#aliases.get(key)
    if (known) return known

    const alias = this.#sql.alias()
    this.#aliases.set(key, alias)
    const on = this.#sql.related(relation, source, alias)
    this.clause += ` left join ${relation.table.sql} ${alias} on ${on}`
    return alias
  }
}
