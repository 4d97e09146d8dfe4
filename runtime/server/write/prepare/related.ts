/**
 * Linked records that are not owned. They are records in their own right, so each is saved by its
 * own rules.
 */
import { isObject, own, type JsonObject } from '../../../schema/json.ts'
import { READ } from '../../access/rule.ts'
import { loadRelated } from '../../database/rows.ts'
import type { Relation, Table } from '../../database/tables.ts'
import { parseRecordId } from '../../database/values.ts'
import {
  isStaying,
  joinPath,
  KEYS_OF_A_READ,
  type Change,
  type RowRequest,
} from '../changes/change.ts'
import type { Outcome, Write } from '../changes/context.ts'
import { backlinkValues, emptyBacklinkValues } from '../changes/links.ts'
import { parsePatch, type Patch } from '../changes/patch.ts'
import {
  canonicalId,
  notFoundError,
  rowNotFoundError,
  throwMalformed,
} from '../changes/row-requests.ts'
import { allChangesOf } from '../changes/tree.ts'
import { findRowRights } from '../rules/row-rights.ts'

/** Beside its key, a link editor's value has a `displayText`. */
const REFERENCE_KEYS = [...KEYS_OF_A_READ, 'displayText']

function runNested(
  write: Write,
  operation: 'save' | 'delete',
  table: Table,
  requests: readonly RowRequest[],
): Promise<Outcome[]> {
  return write.runPipeline({ ...write, action: operation }, { table, requests, operation })
}

/** Whether a row only names a record, and changes nothing in it. */
function isReference(table: Table, { id, data }: RowRequest): boolean {
  const isIdentifying = (name: string): boolean =>
    REFERENCE_KEYS.includes(name) || table.key.some(({ field }) => field.fieldname === name)
  return id !== undefined && Object.keys(data).every(isIdentifying)
}

/** A row that names its record by `_id` must exist. One that gives a key may be new. */
function toSaveRequest(row: RowRequest): RowRequest {
  return { ...row, upsert: row.id !== undefined && row.data._id === undefined }
}

function requireKey(table: Table, id: string): string[] {
  const key = parseRecordId(table, id)
  if (!key) throw notFoundError(table, id)
  return key
}

/** Saves the records of a patch, and returns the ids of all those that it links to. */
async function saveTargets(write: Write, table: Table, patch: Patch): Promise<string[]> {
  const rows = [...(patch.rows ?? []), ...patch.create]
  const edited = rows.filter((row) => !isReference(table, row))
  const requests = [...edited.map(toSaveRequest), ...patch.update]
  const outcomes = await runNested(write, 'save', table, requests)
  const savedIds = new Map(edited.map((row, index) => [row, outcomes[index]!.change.record._id]))
  const rowIds = rows.map((row) => (savedIds.get(row) ?? row.id) as string)
  return [...rowIds, ...patch.connect]
}

function storedKeysOf({ before }: Change, relation: Relation): string[][] {
  const values = relation.sourceFields.map((name) => own(before, name) ?? null)
  if (values.includes(null)) return []
  if (!relation.many) return [values.map(String)]
  return (values[0] as unknown[]).map((item) => [String(item)])
}

/**
 * Saves the records that stand in the data in place of a key, and returns the keys that the link
 * then holds.
 */
async function resolveKeys(
  write: Write,
  change: Change,
  relation: Relation,
  input: unknown,
): Promise<string[][]> {
  const { table, label, many } = relation
  const path = joinPath(change.path, relation.name)
  const clearsLink = isObject(input) && input.disconnect === true
  const patch = parsePatch(write, { relation, path }, clearsLink ? null : input)
  if (patch.delete.length > 0 || patch.order) {
    throwMalformed(
      path,
      `${label} holds a key, so it takes "create", "update", "connect" and "disconnect" only.`,
    )
  }

  const addedIds = await saveTargets(write, table, patch)
  const added = addedIds.map((id) => requireKey(table, id))
  const disconnected = new Set(patch.disconnect.map((id) => String(requireKey(table, id))))
  // Rows replace what the link holds, while a patch starts from it.
  const stored = patch.rows ? [] : storedKeysOf(change, relation)
  const keys = [...stored.filter((key) => !disconnected.has(String(key))), ...added]
  if (!many) return keys.slice(-1)
  return [...new Map(keys.map((key) => [String(key), key])).values()]
}

/** A plain key in a Link field is a value like any other, and needs no work here. */
function isPlainKey({ name, sourceFields }: Relation, input: unknown): boolean {
  const isLinkField = sourceFields.length === 1 && sourceFields[0] === name
  return isLinkField && ![input].flat().some(isObject)
}

function toLinkValues(relation: Relation, keys: readonly string[][]): JsonObject {
  const valueOf = (part: number): unknown =>
    relation.many ? keys.map((key) => key[0]) : (keys[0]?.[part] ?? null)
  return Object.fromEntries(relation.sourceFields.map((name, part) => [name, valueOf(part)]))
}

/**
 * A link that holds a key may be given the record itself. That record is saved first, and its key
 * takes its place.
 */
export async function saveLinkTargets(
  write: Write,
  table: Table,
  changes: readonly Change[],
): Promise<void> {
  for (const relation of table.relations.values()) {
    if (relation.direction !== 'forward') continue
    for (const change of changes) {
      const input = own(change.data, relation.name)
      if (input === undefined || isPlainKey(relation, input)) continue
      const isBareId = input !== null && !isObject(input) && !Array.isArray(input)
      const keys = await resolveKeys(write, change, relation, isBareId ? { connect: input } : input)
      change.data = { ...change.data, ...toLinkValues(relation, keys) }
    }
  }
}

/**
 * Each of the ids must be that of a row which links here, and on which the caller has some right.
 */
async function assertLinked(
  write: Write,
  change: Change,
  relation: Relation,
  ids: readonly string[],
): Promise<void> {
  if (ids.length === 0) return
  const { table } = relation
  const [rows = []] = await loadRelated(write.db, relation, [change.record])
  const [rights] = (await findRowRights(write, [change], relation, [rows])) ?? []
  const hasAnyRight = (index: number): boolean =>
    !rights || [READ, 'update', 'delete'].some((right) => rights[index]?.(right))

  const knownRows = rows.filter((_, index) => hasAnyRight(index))
  const linkedIds = new Set(knownRows.map((row) => canonicalId(table, row._id as string)))
  const unlinkedId = ids.find((id) => !linkedIds.has(canonicalId(table, id)))
  if (unlinkedId !== undefined) throw rowNotFoundError(change.table, relation, unlinkedId)
}

function withValues(requests: readonly RowRequest[], values: JsonObject): RowRequest[] {
  return requests.map((request) => ({ ...request, data: { ...request.data, ...values } }))
}

async function saveBacklinkedRows(
  write: Write,
  change: Change,
  relation: Relation,
  input: unknown,
): Promise<void> {
  const { table, label } = relation
  const path = joinPath(change.path, relation.name)
  const backlink = backlinkValues(relation, change.record)
  const patch = parsePatch(write, { relation, path, parentKey: backlink }, input)
  if (patch.order) {
    throwMalformed(path, `${label} is not a child table, so its rows have no order to change.`)
  }
  const updatedIds = patch.update.map((request) => request.id)
  await assertLinked(write, change, relation, [...updatedIds, ...patch.delete, ...patch.disconnect])

  const requestOf = (id: string): RowRequest => ({ id, data: {}, path })
  const leaving = patch.disconnect.map(requestOf)
  const listed = patch.rows?.map(toSaveRequest) ?? []
  const arriving = [...listed, ...patch.create, ...patch.connect.map(requestOf)]
  await runNested(write, 'delete', table, patch.delete.map(requestOf))
  await runNested(write, 'save', table, withValues(leaving, emptyBacklinkValues(relation)))
  await runNested(write, 'save', table, withValues(arriving, backlink))
  await runNested(write, 'save', table, patch.update)
}

/**
 * Saves the rows that link to the records but are not owned by them. The records must have their
 * keys.
 */
export async function saveRelatedRows(write: Write, roots: readonly Change[]): Promise<void> {
  for (const change of allChangesOf(roots).filter(isStaying)) {
    for (const [name, input] of Object.entries(change.data)) {
      const relation = change.table.relations.get(name)
      if (relation?.direction !== 'back' || relation.owned || input === undefined) continue
      await saveBacklinkedRows(write, change, relation, input)
    }
  }
}
