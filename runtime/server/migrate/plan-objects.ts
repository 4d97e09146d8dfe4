import { fitIdentifier } from '../../schema/sql-names.ts'
import type { Catalogue, LiveObject } from '../database/catalogue.ts'
import type { LedgerObject } from '../database/ledger.ts'
import { quoteName, quoteTable, type TableName } from '../database/sql.ts'
import { tableNameOf } from '../database/tables.ts'
import { fillSlots, guardObject, guardRekeying, keyColumnsOf } from './object-guards.ts'
import type { TargetSchema } from './target-schema.ts'
import type { Plan, Step, TablePair } from './plan-types.ts'
import type { WantedObject } from './wanted-objects.ts'

export interface ObjectContext {
  targetSchema: TargetSchema
  catalogue: Catalogue
  plan: Plan
  /** The managed tables by their present, quoted names. */
  byLiveName: Map<string, TablePair>
}

/** What an object is, in future names. Two objects with equal outlines do the same job, whatever they are called. */
interface Outline {
  kind: LiveObject['kind']
  columns: (string | undefined)[]
  descending: boolean[]
  shape?: string
  target?: string
  targetColumns?: (string | undefined)[]
  cascades?: boolean
}

const SUFFIXES = {
  primary: 'pkey',
  unique: 'key',
  foreign: 'fkey',
  check: 'check',
  index: 'idx',
  expression: 'idx',
}

function outlineOfWanted({ kind, columns, descending, shape, foreignKey }: WantedObject): Outline {
  return {
    kind,
    columns: columns.map((column) => column.name),
    descending: columns.map((_, index) => Boolean(descending?.[index])),
    shape,
    ...(foreignKey && {
      target: quoteTable(tableNameOf(foreignKey.keyed)),
      targetColumns: keyColumnsOf(foreignKey),
      cascades: foreignKey.owned,
    }),
  }
}

const futureName = (table: TablePair, liveName: string): string | undefined =>
  table.columns.find((column) => column.live?.name === liveName)?.name

function outlineOfLive(
  table: TablePair,
  live: LiveObject,
  recorded: LedgerObject | undefined,
  { byLiveName }: ObjectContext,
): Outline {
  const columns = (recorded?.columns ?? live.columns).map((name) => futureName(table, name))
  const outline = {
    kind: live.kind,
    columns,
    descending: columns.map(
      (_, index) => live.kind === 'index' && Boolean(live.descending?.[index]),
    ),
    shape: recorded?.shape,
  }
  if (!live.references) return outline
  const pair = byLiveName.get(quoteTable(live.references))
  // An empty table that is dropped to make way for a renamed one has the right name but is the wrong table.
  const isReplaced =
    !pair &&
    [...byLiveName.values()].some((other) => quoteTable(other) === quoteTable(live.references!))
  return {
    ...outline,
    target: isReplaced ? undefined : quoteTable(pair ?? live.references),
    targetColumns: live.references.columns.map((name) => (pair ? futureName(pair, name) : name)),
    cascades: live.references.cascades,
  }
}

/** Postgres cannot carry a foreign key or an expression across a change of type, so ours are made again. */
function touchesRetyped(
  { kind, columns, foreignKey }: WantedObject,
  targetSchema: TargetSchema,
): boolean {
  const key =
    foreignKey &&
    targetSchema
      .pairOf(foreignKey.keyed)
      ?.columns.filter((column) => foreignKey.keyed.primaryKey.includes(column.field.fieldname))
  return (
    ['foreign', 'check', 'expression'].includes(kind) &&
    [...columns, ...(key ?? [])].some((column) => targetSchema.isRetyped(column))
  )
}

function chooseName(
  table: TablePair,
  { kind, columns, purpose }: WantedObject,
  { catalogue }: ObjectContext,
): string {
  const words =
    kind === 'primary'
      ? []
      : kind === 'expression'
        ? [purpose]
        : [...columns.map((column) => column.name), ...(purpose === 'bounds' ? [purpose] : [])]
  const stem = [table.name, ...words, SUFFIXES[kind]].join('_')
  for (let count = 0; ; count++) {
    const name = fitIdentifier(`${stem}${count || ''}`)
    const qualified = quoteTable({ schema: table.schema, name })
    if (catalogue.takenNames.has(qualified)) continue
    catalogue.takenNames.add(qualified)
    return name
  }
}

function createSql(table: TableName, name: string, object: WantedObject): string {
  const names = object.columns.map((column) => quoteName(column.name))
  const addConstraint = (definition: string): string =>
    `alter table ${quoteTable(table)} add constraint ${quoteName(name)} ${definition}`
  const createIndex = (definition: string): string =>
    `create ${object.purpose === 'singleton' ? 'unique ' : ''}index ${quoteName(name)} on ${quoteTable(table)} ${definition}`
  switch (object.kind) {
    case 'primary':
      return addConstraint(`primary key (${names.join(', ')})`)
    case 'unique':
      return addConstraint(`unique (${names.join(', ')})`)
    case 'check':
      return addConstraint(`check (${fillSlots(object.shape!, names)})`)
    case 'index':
      return createIndex(
        `(${names.map((column, index) => (object.descending?.[index] ? `${column} desc` : column)).join(', ')})`,
      )
    case 'expression':
      return createIndex(fillSlots(object.shape!, names))
    case 'foreign': {
      const { target, targetColumns, cascades } = outlineOfWanted(object)
      return addConstraint(
        `foreign key (${names.join(', ')}) references ${target} (${targetColumns!.map((column) => quoteName(column!)).join(', ')})${cascades ? ' on delete cascade' : ''}`,
      )
    }
  }
}

/** Plans the constraints and indexes of one table, and returns ours as the ledger will list them. */
export function planObjects(
  table: TablePair,
  wanted: WantedObject[],
  context: ObjectContext,
): LedgerObject[] {
  const { plan, targetSchema, catalogue } = context
  const step = (phase: Step['phase'], sql: string): void =>
    void plan.steps.push({ phase, sql, file: table.doctype.file })
  const missing = new Map(wanted.map((object) => [JSON.stringify(outlineOfWanted(object)), object]))
  const entries: LedgerObject[] = []
  const entryFor = (name: string, { shape, columns }: WantedObject): LedgerObject =>
    shape ? { name, shape, columns: columns.map((column) => column.name) } : { name }
  const dropped: Outline[] = []

  for (const live of table.live?.objects ?? []) {
    const recorded = table.recorded?.objects.find((object) => object.name === live.name)
    const outline = outlineOfLive(table, live, recorded, context)
    // Somebody else's foreign key does the job of ours, whatever it does on delete.
    const keys = (
      recorded || live.kind !== 'foreign'
        ? [outline]
        : [true, false].map((cascades) => ({ ...outline, cascades }))
    ).map((each) => JSON.stringify(each))
    const key = keys.find((candidate) => missing.has(candidate))
    if (key && !(recorded && touchesRetyped(missing.get(key)!, targetSchema))) {
      if (recorded) entries.push(entryFor(live.name, missing.get(key)!))
      missing.delete(key)
    } else if (recorded) {
      const sql = live.isConstraint
        ? `alter table ${quoteTable(table.live!)} drop constraint ${quoteName(live.name)}`
        : `drop index ${quoteTable({ ...table.live!, name: live.name })}`
      step(live.kind === 'foreign' ? 'dropForeignKeys' : 'dropObjects', sql)
      catalogue.takenNames.delete(quoteTable({ ...table.live!, name: live.name }))
      dropped.push(outline)
      continue
    }
    catalogue.takenNames.add(quoteTable({ schema: table.schema, name: live.name }))
  }

  for (const object of missing.values()) {
    const name = chooseName(table, object, context)
    const { target, columns, targetColumns } = outlineOfWanted(object)
    const isRekeyed =
      target &&
      dropped.some(
        (old) =>
          old.target === target &&
          String(old.columns) === String(columns) &&
          String(old.targetColumns) !== String(targetColumns),
      )
    step(
      object.kind === 'foreign' ? 'addForeignKeys' : 'addObjects',
      createSql(table, name, object),
    )
    plan.guards.push(...(isRekeyed ? guardRekeying : guardObject)(table, object, targetSchema))
    entries.push(entryFor(name, object))
  }
  return entries.sort((first, second) => (first.name < second.name ? -1 : 1))
}
