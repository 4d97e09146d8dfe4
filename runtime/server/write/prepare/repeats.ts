/**
 * A record that was read with its linked records can be sent back whole. What only repeats that
 * read is taken out of the data here, before any rule is asked. Every comparison is with a read as
 * the caller, so the outcome cannot depend on anything that is hidden from them.
 */
import { isEmpty } from '../../../schema/field-types/values.ts'
import { isObject, isSameJson, itemsOf, own, type JsonObject } from '../../../schema/json.ts'
import type { Relation, Table } from '../../database/tables.ts'
import { readRecordsById } from '../../read/records-by-id.ts'
import { KEYS_OF_A_READ, type Change } from '../changes/change.ts'
import { isSameValue, isServerOwned } from '../changes/column-values.ts'
import type { Write } from '../changes/context.ts'

type ReadRecord = JsonObject & { _id: string }

const idsOf = (value: unknown): unknown[] =>
  itemsOf(value).map((item) => (isObject(item) ? item._id : item))

/** Whether a value has the form in which a read gives a linked record. */
function isReadRecord(value: unknown): value is ReadRecord {
  return isObject(value) && typeof value._id === 'string' && Object.hasOwn(value, '_titles')
}

/** Whether a link's value could come from a nested read: it holds records, or is empty. */
const holdsNoKeys = (value: unknown): boolean => itemsOf(value).every(isReadRecord)

function hasStoredValues(table: Table, sent: JsonObject, stored: JsonObject): boolean {
  return Object.entries(sent).every(([name, value]) => {
    const isCheckedLater = table.relations.has(name) && holdsNoKeys(value)
    if (isCheckedLater || KEYS_OF_A_READ.includes(name)) return true
    const column = table.columns.get(name)
    if (!column) return false
    // A save passes over the server's own values, such as a stamp that has moved on.
    return isServerOwned(column) || isSameValue(column.field, value, stored[name])
  })
}

/**
 * Of records that hold a link in its nested form, those in which it is not as a read would give it.
 */
async function findWithChangedLink(
  write: Write,
  table: Table,
  { name, table: target }: Relation,
  records: readonly ReadRecord[],
  depth: number,
): Promise<ReadRecord[]> {
  const ids = records.map((record) => record._id)
  const storedById = await readRecordsById(write.db, write.session, table, ids, name)
  const rows = records.flatMap((record) => itemsOf(record[name]))
  const unchangedRows = await findUnchanged(write, target, rows, depth + 1)
  return records.filter((record) => {
    const hasSameIds = isSameJson(idsOf(record[name]), idsOf(storedById.get(record._id)?.[name]))
    return !hasSameIds || !itemsOf(record[name]).every((row) => unchangedRows.has(row))
  })
}

/**
 * Of the values that were sent, the very objects that are, with all the records inside them, what
 * the caller would read now.
 *
 * @param table as the caller sees it
 */
async function findUnchanged(
  write: Write,
  table: Table,
  values: readonly unknown[],
  depth = 0,
): Promise<Set<unknown>> {
  const { db, session } = write
  const sent = values.filter(isReadRecord)
  const isPastLimits = depth > session.limits.linkDepth || sent.length > session.limits.writeRows
  if (sent.length === 0 || isPastLimits) return new Set()

  const sentIds = sent.map((record) => record._id)
  const storedById = await readRecordsById(db, session, table, sentIds)
  let unchanged = sent.filter((record) => {
    const stored = storedById.get(record._id)
    return stored !== undefined && hasStoredValues(table, record, stored)
  })

  for (const relation of table.relations.values()) {
    const { name } = relation
    const holders = unchanged.filter(
      (record) => Object.hasOwn(record, name) && holdsNoKeys(record[name]),
    )
    if (holders.length === 0) continue
    const changed = new Set(await findWithChangedLink(write, table, relation, holders, depth))
    unchanged = unchanged.filter((record) => !changed.has(record))
  }
  return new Set(unchanged)
}

/**
 * A nested read gives nothing for a linked record that the caller may not read. So an empty link in
 * a record that comes from a read may only repeat that, unless `base` shows that the key was seen.
 */
function mayRepeatHiddenLink({ data, base, before }: Change, relation: Relation): boolean {
  const { name, direction, sourceFields } = relation
  return (
    direction === 'forward' &&
    Object.hasOwn(data, '_titles') &&
    isEmpty(own(base, name)) &&
    sourceFields.every((source) => !isEmpty(own(before, source)))
  )
}

function holdsNestedRead(change: Change, relation: Relation): boolean {
  const value = own(change.data, relation.name)
  if (value === undefined) return false
  return isEmpty(value) ? mayRepeatHiddenLink(change, relation) : itemsOf(value).some(isReadRecord)
}

/** What a link of one stored record holds now, as the caller reads it. */
interface PresentLink {
  /** The ids of the linked records that they may read. */
  readableIds: unknown[]
  /** For a list of keys: all of them. */
  keys: unknown[]
}

/** The new value of a link that holds keys, or undefined if it stays as it is. */
function reduceForwardLink(
  { many }: Relation,
  value: unknown,
  unchanged: ReadonlySet<unknown>,
  present: PresentLink | undefined,
): unknown {
  const items = itemsOf(value)
  const areAllUnchanged = items.every((item) => unchanged.has(item))
  if (present && areAllUnchanged && isSameJson(idsOf(value), present.readableIds)) return undefined

  const reduced = items.map((item) =>
    isReadRecord(item) && unchanged.has(item) ? { _id: item._id } : item,
  )
  if (!Array.isArray(value)) return reduced[0] ?? value
  if (many && present && holdsNoKeys(value)) {
    const readableIds = new Set(present.readableIds)
    for (const [index, key] of present.keys.map(String).entries()) {
      if (!readableIds.has(key)) reduced.splice(index, 0, { _id: key })
    }
  }
  return reduced
}

/** The rows that link here and need a save, or undefined if none does. */
function reduceBacklink(
  value: unknown,
  unchanged: ReadonlySet<unknown>,
  present: PresentLink | undefined,
): unknown {
  const linkedIds = new Set(present?.readableIds)
  const isRepeat = (row: unknown): boolean =>
    isReadRecord(row) && unchanged.has(row) && linkedIds.has(row._id)
  const rest = itemsOf(value).filter((row) => !isRepeat(row))
  if (rest.length === 0) return undefined
  return Array.isArray(value) ? rest : value
}

/** @param table and `relation` as the caller sees them */
async function reduceLink(
  write: Write,
  table: Table,
  relation: Relation,
  changes: readonly Change[],
): Promise<void> {
  const { db, session } = write
  const { name, direction, many } = relation
  const sent = changes.flatMap((change) => itemsOf(change.data[name]))
  const unchanged = await findUnchanged(write, relation.table, sent)

  const storedIds = changes.flatMap(({ before }) => (before ? [before._id as string] : []))
  const nestedById = await readRecordsById(db, session, table, storedIds, name)
  const isListOfKeys = direction === 'forward' && many
  const flatById = await readRecordsById(db, session, table, isListOfKeys ? storedIds : [])

  for (const change of changes) {
    const id = change.before?._id as string
    const nested = nestedById.get(id)
    const present = nested && {
      readableIds: idsOf(nested[name]),
      keys: itemsOf(flatById.get(id)?.[name]),
    }
    const { [name]: value, ...otherData } = change.data
    const reduced =
      direction === 'forward'
        ? reduceForwardLink(relation, value, unchanged, present)
        : reduceBacklink(value, unchanged, present)
    change.data = reduced === undefined ? otherData : { ...otherData, [name]: reduced }
  }
}

/** @param changes of one table, before their data is admitted */
export async function passOverRepeatedLinks(
  write: Write,
  changes: readonly Change[],
): Promise<void> {
  const [first] = changes
  const table = first && write.session.access.tables.find(first.table.slug)
  if (!table || write.isTrusted) return
  for (const relation of table.relations.values()) {
    if (relation.owned) continue
    const holders = changes.filter((change) => holdsNestedRead(change, relation))
    if (holders.length > 0) await reduceLink(write, table, relation, holders)
  }
}
