import { StonecropError } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Relation, Table } from '../database/tables.ts'
import { parseRecordId } from '../database/values.ts'
import { createChange, type Change, type RowRequest, type Write } from './change.ts'
import { idOfRow, malformed, notFound } from './requests.ts'
import { listsOf, loadRows, runPrepared, type Lock } from './rows.ts'

const DEEPEST_OWNER = 100

/** The key of the record that owns `row` through `relation`, if one does. */
export function ownerKeyOf(relation: Relation, row: JsonObject | undefined): string[] | undefined {
  const parts = row && listsOf(relation.to, [row]).map(([part]) => part ?? null)
  return parts?.every(part => part !== null) ? parts : undefined
}

/** Owners are locked first, as a save through the owner would lock them, so that the two cannot deadlock. */
async function lockWithOwners(write: Write, table: Table, keys: string[][], lock: Lock, depth = 0): Promise<(JsonObject | undefined)[]> {
  const rows = table.owners.length > 0 && depth < DEEPEST_OWNER ? await loadRows(write.db, table, keys) : []
  for (const owner of table.owners) {
    const ownerKeys = rows.map(row => ownerKeyOf(owner.relation, row)).filter(key => key !== undefined)
    if (ownerKeys.length > 0) await lockWithOwners(write, owner.table, ownerKeys, 'for no key update', depth + 1)
  }
  return loadRows(write.db, table, keys, lock)
}

/** A row that does not exist yet cannot be locked, so writers that may create it queue on its name. */
async function lockNames(write: Write, table: Table, keys: string[][]): Promise<void> {
  // Postgres has room for only so many locks: a large batch locks one name for the whole table.
  const names = keys.length > 32 ? [] : keys.map(key => JSON.stringify([table.sql, key]))
  await runPrepared(write.db, `select pg_advisory_xact_lock${names.length > 0 ? '_shared' : ''}(hashtextextended($1, 0))`, [table.sql])
  await runPrepared(write.db, 'select pg_advisory_xact_lock(hashtextextended(name, 0)) from unnest($1::text[]) name', [names.sort()])
}

function keyOf(table: Table, { id, data, path, upsert }: RowRequest): string[] | undefined {
  if (table.doctype.singleton) return []
  const named = id ?? (upsert ? idOfRow(table, data, path) : undefined)
  return named === undefined ? undefined : parseRecordId(table, named)
}

/** Locks the rows that the requests name, and says for each whether it is created, updated or deleted. */
export async function openChanges(write: Write, table: Table, requests: readonly RowRequest[], operation: 'save' | 'act' | 'delete'): Promise<Change[]> {
  const { label, readOnly, singleton } = table.doctype
  if (readOnly) throw new StonecropError('FORBIDDEN', `${label} is read-only.`)
  const keys = requests.map(request => keyOf(table, request))
  const named = keys.filter(key => key !== undefined)
  const mayCreate = keys.filter((key, index) => key && operation === 'save' && (singleton || requests[index]!.upsert)) as string[][]
  if (new Set(named.map(key => JSON.stringify(key))).size < named.length) malformed('', `One ${label} is named twice in this action. Name each once.`)
  if (mayCreate.length > 0) await lockNames(write, table, mayCreate)

  const rows = named.length > 0 ? await lockWithOwners(write, table, named, operation === 'delete' ? 'for update' : 'for no key update') : []
  let next = 0
  return requests.map((request, index) => {
    const { id, upsert, data, path } = request
    const key = keys[index]
    const before = key && rows[next++]
    if (before) return createChange(table, operation === 'delete' ? 'delete' : 'update', request, before)
    if (id === undefined && operation !== 'save' && !singleton) malformed(path, `${show(write.action)} needs the id of a ${label}, as in args: ["id"].`)
    if (operation !== 'save' || (id !== undefined && !upsert && !singleton)) throw notFound(table, id)
    if (id !== undefined && !key) malformed(path, `${show(id)} cannot be the id of a ${label}.`)
    const keyValues = key?.map((part, place) => [table.key[place]!.field.fieldname, part]) ?? []
    return createChange(table, 'create', { ...request, base: undefined, data: { ...data, ...Object.fromEntries(keyValues) } })
  })
}
