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

export function throwUnknownField(table: Table, name: string, also: readonly string[] = []): never {
  const known = new Set([...table.columns.keys(), ...table.relations.keys(), ...also])
  return throwInvalidRead(`${table.name} has no field ${show(name)}.${offerChoices(name, known)}`)
}

function findColumn(table: Table, name: string): Column | undefined {
  if (name === '_id' && table.key.length === 1) return table.key[0]
  return name === POSITION ? table.position : table.columns.get(name)
}

export function isColumnPath(table: Table, path: string): boolean {
  const names = path.split('.')
  const holder = names
    .slice(0, -1)
    .reduce<Table | undefined>((from, name) => from?.relations.get(name)?.table, table)
  return Boolean(holder && findColumn(holder, names.at(-1)!))
}

export function resolveColumnPath(
  session: { limits: Limits },
  table: Table,
  path: string,
): ColumnPath {
  const names = path.split('.')
  enforceLimit(
    session.limits,
    'linkDepth',
    names.length - 1,
    `The number of links in ${show(path)}`,
  )
  const through: Relation[] = []
  let holder = table
  for (const name of names.slice(0, -1)) {
    const relation =
      holder.relations.get(name) ??
      (holder.columns.has(name)
        ? throwInvalidRead(`${holder.name}.${name} is not a link, so ${show(path)} leads nowhere.`)
        : throwUnknownField(holder, name))
    if (relation.many)
      throwInvalidRead(`${holder.name}.${name} is a list, so ${show(path)} has no single value.`)
    through.push(relation)
    holder = relation.table
  }
  const name = names.at(-1)!
  const column =
    findColumn(holder, name) ??
    (holder.relations.has(name)
      ? throwInvalidRead(`${holder.name}.${name} is a link. Name one of its fields.`)
      : throwUnknownField(holder, name))
  return { through, column }
}

/** Joins each link that an order or a grouping crosses, once. */
export class Joins {
  readonly #sql: SqlWriter
  readonly #root: string
  readonly #aliases = new Map<string, string>()
  clause = ''

  constructor(sql: SqlWriter, root: string) {
    this.#sql = sql
    this.#root = root
  }

  valueOf({ through, column }: ColumnPath): string {
    let source = this.#root
    for (const relation of through) {
      const key = `${source}.${relation.name}`
      if (!this.#aliases.has(key)) {
        const alias = this.#sql.alias()
        this.#aliases.set(key, alias)
        this.clause += ` left join ${relation.table.sql} ${alias} on ${this.#sql.related(relation, source, alias)}`
      }
      source = this.#aliases.get(key)!
    }
    return this.#sql.column(column, source)
  }
}
