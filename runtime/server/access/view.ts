import { namesReadBy } from '../../schema/expression/evaluate.ts'
import type { Doctype, Field } from '../../schema/model/types.ts'
import { parseOrder } from '../../schema/order.ts'
import { isColumnPath } from '../conditions/paths.ts'
import { ALWAYS, type Condition } from '../conditions/sql-writer.ts'
import {
  indexTables,
  type Column,
  type Relation,
  type Table,
  type Tables,
} from '../database/tables.ts'
import type { RuleBook } from './rule-book.ts'
import { covers, READ, rowsOf, type Rule } from './rule.ts'

/** The model as one caller may read it. What they may read nowhere is not in it, so no read can name it. */
export interface View {
  tables: Tables
  /** The readable rows, by slug. */
  rows: Map<string, Condition>
  /** For what is readable on some of those rows only: which. */
  masks: Map<Column | Relation, Condition>
  /** Child tables whose rows need no test beyond their parent's. */
  followers: Set<Relation>
}

const EXPRESSION_KEYS = ['formula', 'visibleWhen', 'requiredWhen', 'readOnlyWhen'] as const

function maskOf(rules: readonly Rule[], name: string): Condition | undefined {
  const covering = rules.filter((rule) => covers([rule], name))
  const mask = covering.length === rules.length ? ALWAYS : rowsOf(covering)
  return mask === ALWAYS ? undefined : mask
}

/** An expression on a hidden field would name it, and a browser could only get it wrong. */
function restrictField(field: Field, isShown: (name: string) => boolean): Field {
  const unusable = EXPRESSION_KEYS.filter(
    (key) => field[key] && !namesReadBy(field[key]).every(isShown),
  )
  const fetchFrom =
    field.fetchFrom && isShown(field.fetchFrom.split('.')[0]!) ? field.fetchFrom : undefined
  return {
    ...field,
    fetchFrom,
    ...Object.fromEntries(unusable.map((key) => [key, undefined])),
    ...(unusable.includes('formula') && { readOnly: true }),
  }
}

function restrictDoctype(table: Table): Doctype {
  const { doctype, columns, relations } = table
  const isShown = (name: string): boolean => columns.has(name) || relations.has(name)
  const fields = doctype.fields.filter(
    (field) => field.fieldtype === 'Display' || isShown(field.fieldname),
  )
  const sectionsOf = <Section extends { fields: string[] }>(sections: Section[] = []): Section[] =>
    sections.map((section) => ({
      ...section,
      fields: section.fields.filter(
        (name) => isShown(name) || fields.some((field) => field.fieldname === name),
      ),
    }))
  const order = parseOrder(doctype.defaultOrder ?? '', (path) => isColumnPath(table, path)).filter(
    (term) => isColumnPath(table, term.path),
  )
  const actions = Object.entries(doctype.workflow?.actions ?? {}).map(([name, action]) => [
    name,
    {
      ...action,
      requiredFields: action.requiredFields?.filter(isShown),
      condition:
        action.condition && namesReadBy(action.condition).every(isShown)
          ? action.condition
          : undefined,
    },
  ])
  return {
    ...doctype,
    fields: fields.map((field) =>
      restrictField(
        field,
        (name) =>
          isShown(name) && (!relations.get(name)?.owned || isWhole(relations.get(name)!.table)),
      ),
    ),
    links: doctype.links.filter((link) => relations.has(link.name)),
    computeOrder: doctype.computeOrder.filter(isShown),
    searchFields: doctype.searchFields.filter(isShown),
    titleField: doctype.titleField && isShown(doctype.titleField) ? doctype.titleField : undefined,
    defaultOrder:
      order.map(({ path, descending }) => `${path}_${descending ? 'DESC' : 'ASC'}`).join() ||
      undefined,
    workflow: doctype.workflow && { ...doctype.workflow, actions: Object.fromEntries(actions) },
    layout: doctype.layout && {
      sections: sectionsOf(doctype.layout.sections),
      tabs: doctype.layout.tabs?.map((tab) => ({ ...tab, sections: sectionsOf(tab.sections) })),
    },
  }
}

const isWhole = ({ columns, doctype }: Table): boolean =>
  doctype.fields.every((field) => !field.column || columns.has(field.fieldname))

export function buildView(whole: Tables, book: RuleBook): View {
  const view: Omit<View, 'tables'> = { rows: new Map(), masks: new Map(), followers: new Set() }
  const copies = new Map<Table, Table>()
  const addMask = (member: Column | Relation, mask: Condition | undefined): void =>
    void (mask && view.masks.set(member, mask))

  for (const table of whole.all) {
    const rules = book.rulesOf(table, READ)
    if (rules.length === 0) continue
    const columns = new Map([...table.columns].filter(([name]) => covers(rules, name)))
    for (const [name, column] of columns) addMask(column, maskOf(rules, name))
    view.rows.set(table.slug, rowsOf(rules))
    const identity = table.identity.filter(
      (column) => columns.has(column.field.fieldname) && !view.masks.has(column),
    )
    copies.set(table, { ...table, columns, identity, relations: new Map() })
  }

  for (const [table, copy] of copies) {
    const rules = book.rulesOf(table, READ)
    for (const relation of table.relations.values()) {
      const target = copies.get(relation.table)
      const mask = table.columns.has(relation.name) ? undefined : maskOf(rules, relation.name)
      const hasColumns = ({ columns }: Table, names: readonly string[]): boolean =>
        names.every((name) => columns.has(name))
      if (
        !target ||
        !covers(rules, relation.name) ||
        !hasColumns(copy, relation.sourceFields) ||
        !hasColumns(target, relation.targetFields)
      )
        continue
      // A handler's rows cannot be masked.
      if (mask && relation.fetch?.method === 'custom') continue
      const shown = { ...relation, table: target }
      copy.relations.set(relation.name, shown)
      addMask(shown, mask)
      if (relation.owned && book.followsOwner(table, relation)) view.followers.add(shown)
    }
  }

  const restricted = [...copies.values()].map(restrictDoctype)
  const all = [...copies.values()].map((copy, index) =>
    Object.assign(copy, { doctype: restricted[index]! }),
  )
  return { ...view, tables: indexTables(all, whole.isUtf8) }
}
