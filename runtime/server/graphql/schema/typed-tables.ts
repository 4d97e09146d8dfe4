import type { PgCodec } from 'postgraphile/@dataplan/pg'
import { quoteTable } from '../../database/sql.ts'
import type { Column, Table, Tables } from '../../database/tables.ts'
import { assignFieldNames, assignTypeNames } from './typed-names.ts'

/** Finds the doctype behind one of PostGraphile's codecs, and the field behind a column. */
export class TypedTables {
  #tableBySql = new Map<string, Table>()
  #typeNames: Map<string, string> | undefined
  readonly #fieldNames = new WeakMap<Table, Map<string, string>>()

  /** Where doctypes share a table, the first stands for it. */
  load({ all }: Tables): void {
    this.#tableBySql = new Map(all.toReversed().map((table) => [table.sql, table]))
    this.#typeNames = undefined
  }

  tableOf(codec: PgCodec): Table | undefined {
    const { schemaName: schema, name } = codec.extensions?.pg ?? {}
    if (!codec.attributes || !schema || !name) return undefined
    return this.#tableBySql.get(quoteTable({ schema, name }))
  }

  columnOf(codec: PgCodec, name: string): Column | undefined {
    const columns = this.tableOf(codec)?.columns.values() ?? []
    return [...columns].find((column) => column.name === name)
  }

  /** By the name of each doctype. */
  typeNames(inflection: GraphileBuild.Inflection): Map<string, string> {
    if (!this.#typeNames) {
      const doctypeNames = [...this.#tableBySql.values()].map(({ name }) => name)
      this.#typeNames = assignTypeNames(doctypeNames, inflection)
    }
    return this.#typeNames
  }

  /** Undefined where a smart tag gives the name. */
  typeNameOf(codec: PgCodec, inflection: GraphileBuild.Inflection): string | undefined {
    if (codec.extensions?.tags?.name) return undefined
    const table = this.tableOf(codec)
    return table && this.typeNames(inflection).get(table.name)
  }

  /** Undefined where a smart tag gives the name. */
  fieldNameOf(codec: PgCodec, columnName: string): string | undefined {
    if (codec.attributes?.[columnName]?.extensions?.tags?.name) return undefined
    const table = this.tableOf(codec)
    const column = this.columnOf(codec, columnName)
    if (!table || !column) return undefined
    let names = this.#fieldNames.get(table)
    if (!names) {
      names = assignFieldNames([...table.columns.keys()])
      this.#fieldNames.set(table, names)
    }
    return names.get(column.field.fieldname)
  }
}
