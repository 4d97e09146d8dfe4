/** The first step of the pipeline: from the requests of a job to locked and admitted changes. */
import { StonecropError } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { hasRowSecurity, loadRows } from '../../database/rows.ts'
import type { Table } from '../../database/tables.ts'
import { parseRecordId } from '../../database/values.ts'
import { createChange, type Change, type RowRequest } from '../changes/change.ts'
import type { Job, JobRequest, Write } from '../changes/context.ts'
import { idOfRow, notFoundError, throwMalformed } from '../changes/row-requests.ts'
import { admitRoots } from '../rules/authorize.ts'
import { notAllowedByDatabaseError } from '../store/database-errors.ts'
import { lockNames, lockWithOwners } from './locks.ts'
import { passOverRepeatedLinks } from './repeats.ts'

/** A request, and the row that it names. */
interface Target {
  request: JobRequest
  /** Undefined if it names no row, or an id that no row could have. */
  key: string[] | undefined
  row?: JsonObject
  /** The row is there, but a policy of the database forbids its update, and so its lock. */
  isUnlockable?: boolean
}

type NamedTarget = Target & { key: string[] }

const keysOf = (targets: readonly NamedTarget[]): string[][] => targets.map(({ key }) => key)

function keyOf(table: Table, { id, data, path, upsert }: RowRequest): string[] | undefined {
  if (table.doctype.singleton) return []
  const namedId = id ?? (upsert ? idOfRow(table, data, path) : undefined)
  return namedId === undefined ? undefined : parseRecordId(table, namedId)
}

function assertNamedOnce(table: Table, targets: readonly NamedTarget[]): void {
  const distinctKeys = new Set(targets.map(({ key }) => JSON.stringify(key)))
  if (distinctKeys.size === targets.length) return
  throwMalformed('', `One ${table.doctype.label} is named twice in this action. Name each once.`)
}

/**
 * A lock finds only the rows that the database's policies let the role update. This finds the
 * others.
 */
async function loadUnlockableRows(
  { db, session }: Write,
  table: Table,
  missing: readonly NamedTarget[],
): Promise<void> {
  if (missing.length === 0 || !session.pgSettings || !(await hasRowSecurity(db, table))) return
  const rows = await loadRows(db, table, keysOf(missing))
  for (const [index, target] of missing.entries()) {
    target.row = rows[index]
    target.isUnlockable = target.row !== undefined
  }
}

async function lockTargets(write: Write, { table, operation, requests }: Job): Promise<Target[]> {
  const targets = requests.map((request): Target => ({ request, key: keyOf(table, request) }))
  const named = targets.filter((target): target is NamedTarget => target.key !== undefined)
  assertNamedOnce(table, named)

  if (operation === 'save') {
    const mayBeCreated = named.filter(({ request }) => table.doctype.singleton || request.upsert)
    await lockNames(write, table, keysOf(mayBeCreated))
  }
  const lock = operation === 'delete' ? 'for update' : 'for no key update'
  const rows = await lockWithOwners(write, table, keysOf(named), lock)
  for (const [index, target] of named.entries()) target.row = rows[index]

  const missing = named.filter((target) => !target.row)
  await loadUnlockableRows(write, table, missing)
  return targets
}

/** For a request that names no stored row. Only a save may, and only if it may create one. */
function toCreation(write: Write, { table, operation }: Job, { request, key }: Target): Change {
  const { label, singleton } = table.doctype
  const { id, upsert, path } = request
  if (operation !== 'save') {
    if (id !== undefined || singleton) throw notFoundError(table, id)
    throwMalformed(path, `${show(write.action)} needs the id of a ${label}, as in args: ["id"].`)
  }
  if (id !== undefined) {
    if (!upsert && !singleton) throw notFoundError(table, id)
    if (!key) throwMalformed(path, `${show(id)} cannot be the id of a ${label}.`)
  }
  const keyValues = (key ?? []).map((value, part) => [table.key[part]!.field.fieldname, value])
  const data = { ...request.data, ...Object.fromEntries(keyValues) }
  return createChange(table, 'create', { ...request, base: undefined, data })
}

function toChange(write: Write, job: Job, target: Target): Change {
  const { request, row } = target
  const operation = job.operation === 'delete' ? 'delete' : 'update'
  const change = row
    ? createChange(job.table, operation, request, row)
    : toCreation(write, job, target)
  if (request.carried) change.carried = request.carried
  return change
}

/**
 * Locks the rows that the requests name, decides whether each is created, updated or deleted, and
 * holds that to the caller's rules.
 */
export async function openChanges(write: Write, job: Job): Promise<Change[]> {
  const { label, readOnly } = job.table.doctype
  if (readOnly) throw new StonecropError('FORBIDDEN', `${label} is read-only.`)
  const targets = await lockTargets(write, job)

  const changes: Change[] = []
  try {
    for (const target of targets) changes.push(toChange(write, job, target))
    await passOverRepeatedLinks(write, changes)
  } finally {
    // The rules are asked even if a later request was refused. Otherwise the order of the refusals
    // would tell a hidden row from a missing one.
    await admitRoots(write, changes, job.operation === 'act' ? job.action?.name : undefined)
  }
  if (targets.some((target) => target.isUnlockable)) throw notAllowedByDatabaseError()
  return changes
}
