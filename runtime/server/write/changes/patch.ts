/**
 * Reads the value of a link that holds rows: an array, one record, or a patch such as `{ create,
 * delete }`.
 */
import { isObject, itemsOf, type JsonObject } from '../../../schema/json.ts'
import { offerChoices, show } from '../../../schema/wording.ts'
import type { Relation } from '../../database/tables.ts'
import { joinPath, type RowRequest } from './change.ts'
import type { Write } from './context.ts'
import {
  countSentRows,
  idOfRow,
  isAbsent,
  parseRowRequest,
  throwMalformed,
  toId,
  toObject,
} from './row-requests.ts'

/** What a caller asks of a link's rows, whichever way they wrote it. */
export interface Patch {
  /** Present if they sent the rows themselves, in order. Each has an id if it names one. */
  rows?: RowRequest[]
  create: RowRequest[]
  update: (RowRequest & { id: string })[]
  delete: string[]
  connect: string[]
  disconnect: string[]
  order?: string[]
}

/** The link whose value is being read. */
interface PatchTarget {
  relation: Relation
  path: string
  /** The backlink values. They complete a key, so that the rows need not repeat them. */
  parentKey?: JsonObject
}

const ROW_LIST_KEYS = ['create', 'update', 'delete', 'connect', 'disconnect']
const PATCH_KEYS = [...ROW_LIST_KEYS, 'order']

/**
 * A link to one record takes that record as a plain object too, so only its keys tell which it is.
 */
function isPatch(relation: Relation, input: unknown): input is JsonObject {
  if (!isObject(input)) return false
  if (relation.many) return true
  const isPatchKey = (key: string): boolean =>
    PATCH_KEYS.includes(key) && !relation.table.columns.has(key)
  const keys = Object.keys(input)
  return keys.length > 0 && keys.every(isPatchKey)
}

/** @param list the key of the patch under which the row stands, if any */
function rowPathOf({ relation, path }: PatchTarget, index: number, list?: string): string {
  if (!relation.many) return path
  return joinPath(list ? joinPath(path, list) : path, index)
}

function parseRows(write: Write, target: PatchTarget, input: unknown): RowRequest[] {
  const { relation, parentKey } = target
  if (input !== null && Array.isArray(input) !== relation.many) {
    const expected = relation.many ? 'a list of rows' : 'one record'
    throwMalformed(
      target.path,
      `${relation.label} takes ${expected} or a patch such as { "create": [...] }, not ${show(input)}.`,
    )
  }
  const rows = itemsOf(input)
  countSentRows(write, rows.length)
  return rows.map((row, index) => {
    const path = rowPathOf(target, index)
    const data = isObject(row) ? row : { _id: toId(row, path) }
    return { data, path, id: idOfRow(relation.table, { ...data, ...parentKey }, path) }
  })
}

function parseUpdate(target: PatchTarget, entry: unknown, index: number): Patch['update'][number] {
  const request = parseRowRequest(entry, rowPathOf(target, index, 'update'))
  if (request.id === undefined) {
    const message = 'Each entry of "update" needs an id, as in { "id": "…", "data": { … } }.'
    throwMalformed(target.path, message)
  }
  return { ...request, id: request.id }
}

/** An entry of a list of ids may be the row itself. */
function parseId({ relation, path, parentKey }: PatchTarget, entry: unknown): string {
  const id = isObject(entry) ? idOfRow(relation.table, { ...entry, ...parentKey }, path) : undefined
  return id || toId(entry, path)
}

function parsePatchObject(write: Write, target: PatchTarget, input: JsonObject): Patch {
  const { relation, path } = target
  const unknownKey = Object.keys(input).find((key) => !PATCH_KEYS.includes(key))
  if (unknownKey !== undefined) {
    const problem = `A patch of ${relation.label} takes no ${show(unknownKey)}.`
    throwMalformed(path, problem + offerChoices(unknownKey, PATCH_KEYS))
  }

  const entriesOf = (key: string): unknown[] => itemsOf(input[key])
  const idsOf = (key: string): string[] => entriesOf(key).map((entry) => parseId(target, entry))
  const rowCount = ROW_LIST_KEYS.reduce((count, key) => count + entriesOf(key).length, 0)
  countSentRows(write, rowCount)

  return {
    create: entriesOf('create').map((row, index) => ({
      data: toObject(row, path, 'A new row'),
      path: rowPathOf(target, index, 'create'),
    })),
    update: entriesOf('update').map((entry, index) => parseUpdate(target, entry, index)),
    delete: idsOf('delete'),
    connect: idsOf('connect'),
    disconnect: idsOf('disconnect'),
    order: isAbsent(input.order) ? undefined : idsOf('order'),
  }
}

export function parsePatch(write: Write, target: PatchTarget, input: unknown): Patch {
  if (isPatch(target.relation, input)) return parsePatchObject(write, target, input)
  const rows = parseRows(write, target, input)
  return { rows, create: [], update: [], delete: [], connect: [], disconnect: [] }
}
