import { ALWAYS, type Condition } from '../conditions/sql-writer.ts'
import {
  indexTables,
  type Column,
  type Relation,
  type Table,
  type Tables,
} from '../database/tables.ts'
import { restrictDoctype } from './restrict-doctype.ts'
import type { RuleBook } from './rule-book.ts'
import { covers, READ, rowsOf, type Rule } from './rule.ts'

/**
 * The model as one caller may read it. It lacks whatever they may read on no row, so a read cannot
 * name that.
 */
export interface View {
  tables: Tables
  /** The readable rows, by slug. */
  rows: Map<string, Condition>
  /** For a column or a relation that is readable on only some of those rows: on which. */
  masks: Map<Column | Relation, Condition>
  /** The child tables whose rows need no test beyond that of their parent. */
  followers: Set<Relation>
}

type ViewDraft = Omit<View, 'tables'>

/** The rows on which a field or a link is readable, or undefined if that is every readable row. */
function maskOf(rules: readonly Rule[], name: string): Condition | undefined {
  const covering = rules.filter((rule) => covers([rule], name))
  if (covering.length === rules.length) return undefined
  const mask = rowsOf(covering)
  return mask === ALWAYS ? undefined : mask
}

function hasColumns({ columns }: Table, names: readonly string[]): boolean {
  return names.every((name) => columns.has(name))
}

/** Copies a table with its readable columns, and with no relations yet. */
function copyReadableColumns(table: Table, rules: readonly Rule[], view: ViewDraft): Table {
  const columns = new Map([...table.columns].filter(([name]) => covers(rules, name)))
  for (const [name, column] of columns) {
    const mask = maskOf(rules, name)
    if (mask) view.masks.set(column, mask)
  }
  const identity = table.identity.filter(
    (column) => columns.has(column.field.fieldname) && !view.masks.has(column),
  )
  return { ...table, columns, identity, relations: new Map() }
}

/** Joins the copies by each relation whose name, target and columns the caller may read. */
function addReadableRelations(copies: Map<Table, Table>, book: RuleBook, view: ViewDraft): void {
  for (const [table, copy] of copies) {
    const rules = book.rulesOf(table, READ)
    for (const relation of table.relations.values()) {
      const target = copies.get(relation.table)
      if (!target || !covers(rules, relation.name)) continue
      if (!hasColumns(copy, relation.sourceFields)) continue
      if (!hasColumns(target, relation.targetFields)) continue

      // The relation of a Link field is masked through the column of that field.
      const mask = table.columns.has(relation.name) ? undefined : maskOf(rules, relation.name)
      // The rows that a fetch handler returns cannot be masked.
      if (mask && relation.fetch?.method === 'custom') continue

      const readable = { ...relation, table: target }
      copy.relations.set(relation.name, readable)
      if (mask) view.masks.set(readable, mask)
      if (relation.owned && book.followsOwner(table, relation)) view.followers.add(readable)
    }
  }
}

export function buildView(whole: Tables, book: RuleBook): View {
  const view: ViewDraft = { rows: new Map(), masks: new Map(), followers: new Set() }
  const copies = new Map<Table, Table>()
  for (const table of whole.all) {
    const rules = book.rulesOf(table, READ)
    if (rules.length === 0) continue
    view.rows.set(table.slug, rowsOf(rules))
    copies.set(table, copyReadableColumns(table, rules, view))
  }
  addReadableRelations(copies, book, view)

  // Restricting a doctype reads the unrestricted doctypes of its children, so none is replaced
  // until all are ready.
  const restricted = [...copies].map(([table, copy]) => ({
    copy,
    doctype: restrictDoctype(table, copy),
  }))
  for (const { copy, doctype } of restricted) copy.doctype = doctype
  return { ...view, tables: indexTables([...copies.values()], whole.isUtf8) }
}
