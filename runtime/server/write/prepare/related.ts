import { StonecropError } from '../../../schema/errors.ts'
import { isObject, own, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { READ } from '../../access/rule.ts'
import { loadRelated } from '../../database/rows.ts'
import type { Relation, Table } from '../../database/tables.ts'
import { parseRecordId } from '../../database/values.ts'
import { joinPath, type Change, type RowRequest } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { parsePatch, type Patch } from '../changes/patch.ts'
import { canonicalId, throwMalformed, notFoundError } from '../changes/row-requests.ts'
import { findRowRights, isBoundByRules } from '../rules/authorize.ts'
import { backlinkValues } from './children.ts'

/** Whether a row only names a record, as `{ id, displayText }` from a link editor does. */
function isReference({ table }: Relation, { id, data }: RowRequest): boolean {
  return (
    id !== undefined &&
    Object.keys(data).every(
      (name) =>
        ['_id', '_titles', 'displayText'].includes(name) ||
        table.key.some(({ field }) => field.fieldname === name),
    )
  )
}

const asSave = (row: RowRequest): RowRequest => ({
  ...row,
  upsert: row.id !== undefined && row.data._id === undefined,
})

/** Saves the records that stand in the data in place of a key, and returns the keys that the link then holds. */
async function resolveTargets(
  write: Write,
  change: Change,
  relation: Relation,
  written: unknown,
): Promise<string[][]> {
  const path = joinPath(change.path, relation.name)
  const isRelease = isObject(written) && written.disconnect === true
  const patch = parsePatch(write, relation, isRelease ? null : written, path)
  if (patch.delete.length > 0 || patch.order)
    throwMalformed(
      path,
      `${relation.label} holds a key, so it takes "create", "update", "connect" and "disconnect" only.`,
    )
  const rows = [...(patch.rows ?? []), ...patch.create]
  const edited = rows.filter((row) => !isReference(relation, row))
  const saved = await saveRecords(write, relation.table, [...edited.map(asSave), ...patch.update])
  const keyOf = (id: string): string[] => {
    const key = parseRecordId(relation.table, id)
    if (!key) throw notFoundError(relation.table, id)
    return key
  }
  const savedIds = new Map(edited.map((row, index) => [row, saved[index]!.record._id as string]))
  const added = [...rows.map((row) => savedIds.get(row) ?? row.id!), ...patch.connect].map(keyOf)
  const stored = relation.sourceFields.map((name) => own(change.before, name) ?? null)
  const present =
    patch.rows || stored.includes(null)
      ? []
      : relation.many
        ? (stored[0] as unknown[]).map((item) => [String(item)])
        : [stored.map(String)]
  const released = new Set(patch.disconnect.map((id) => String(keyOf(id))))
  const keys = [...present.filter((key) => !released.has(String(key))), ...added]
  return relation.many
    ? [...new Map(keys.map((key) => [String(key), key])).values()]
    : keys.slice(-1)
}

/** A link that holds a key may be given the record itself. That record is saved first, by its own rules, and its key takes its place. */
export async function saveLinkTargets(write: Write, changes: readonly Change[]): Promise<void> {
  for (const relation of changes[0]?.table.relations.values() ?? []) {
    if (relation.direction !== 'forward') continue
    for (const change of changes) {
      const written = own(change.data, relation.name)
      const isKeyField =
        relation.sourceFields[0] === relation.name && relation.sourceFields.length === 1
      if (written === undefined || (isKeyField && ![written].flat().some(isObject))) continue
      const keys = await resolveTargets(
        write,
        change,
        relation,
        isObject(written) || Array.isArray(written) || written === null
          ? written
          : { connect: written },
      )
      const values = relation.sourceFields.map((name, part) => [
        name,
        relation.many ? keys.map((key) => key[0]) : (keys[0]?.[part] ?? null),
      ])
      change.data = { ...change.data, ...Object.fromEntries(values) }
    }
  }
}

async function applyPatch(
  write: Write,
  change: Change,
  relation: Relation,
  patch: Patch,
): Promise<void> {
  const { table, label } = relation
  const path = joinPath(change.path, relation.name)
  if (patch.order)
    throwMalformed(path, `${label} is not a child table, so its rows have no order to change.`)
  const named = [
    ...patch.update.map((request) => request.id!),
    ...patch.delete,
    ...patch.disconnect,
  ]
  const [linked = []] =
    named.length > 0 ? await loadRelated(write.db, relation, [change.record]) : []
  const [rights] =
    isBoundByRules(write) && linked.length > 0
      ? await findRowRights(write, [change], relation, [linked])
      : []
  const known = linked.filter(
    (_, index) => !rights || [READ, 'update', 'delete'].some((right) => rights[index]?.(right)),
  )
  const linkedIds = new Set(known.map((row) => canonicalId(table, row._id as string)))
  const stranger = named.find((id) => !linkedIds.has(canonicalId(table, id)))
  if (stranger !== undefined)
    throw new StonecropError(
      'NOT_FOUND',
      `${label} of this ${change.table.doctype.label} has no row ${show(stranger)}.`,
    )

  const tie = backlinkValues(relation, change.record)
  const untie = Object.fromEntries(relation.targetFields.map((name) => [name, null]))
  const withValues =
    (values: JsonObject) =>
    (request: RowRequest): RowRequest => ({ ...request, data: { ...request.data, ...values } })
  const byId = (id: string): RowRequest => ({ id, data: {}, path })
  await deleteRecords(write, table, patch.delete.map(byId))
  await saveRecords(write, table, patch.disconnect.map(byId).map(withValues(untie)))
  await saveRecords(
    write,
    table,
    [...(patch.rows?.map(asSave) ?? []), ...patch.create, ...patch.connect.map(byId)].map(
      withValues(tie),
    ),
  )
  await saveRecords(write, table, patch.update)
}

/** Rows that link here but are not owned are records in their own right, so each is saved by its own rules. */
export async function saveRelatedRows(write: Write, changes: readonly Change[]): Promise<void> {
  for (const change of changes.filter(({ operation }) => operation !== 'delete')) {
    for (const [name, written] of Object.entries(change.data)) {
      const relation = change.table.relations.get(name)
      if (relation?.direction !== 'back' || relation.owned || written === undefined) continue
      await applyPatch(
        write,
        change,
        relation,
        parsePatch(
          write,
          relation,
          written,
          joinPath(change.path, name),
          backlinkValues(relation, change.record),
        ),
      )
    }
  }
}

async function saveRecords(
  write: Write,
  table: Table,
  requests: readonly RowRequest[],
): Promise<Change[]> {
  return (
    await write.runPipeline({ ...write, action: 'save' }, { table, requests, operation: 'save' })
  ).map((outcome) => outcome.change)
}

async function deleteRecords(
  write: Write,
  table: Table,
  requests: readonly RowRequest[],
): Promise<void> {
  await write.runPipeline({ ...write, action: 'delete' }, { table, requests, operation: 'delete' })
}
