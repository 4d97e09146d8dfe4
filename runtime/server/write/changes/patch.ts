import { isObject, toList, type JsonObject } from '../../../schema/json.ts'
import { offerChoices, show } from '../../../schema/wording.ts'
import type { Relation } from '../../database/tables.ts'
import { joinPath, type RowRequest } from './change.ts'
import type { Write } from './context.ts'
import {
  countRows,
  idOfRow,
  throwMalformed,
  parseRowRequest,
  toId,
  toObject,
} from './row-requests.ts'

/** What a caller asks of a link's rows, whichever way it was written. */
export interface Patch {
  /** Present if it was written as an array: the rows in order, each with an id if it names one. */
  rows?: RowRequest[]
  create: RowRequest[]
  update: RowRequest[]
  delete: string[]
  connect: string[]
  disconnect: string[]
  order?: string[]
}

const PATCH_KEYS = ['create', 'update', 'delete', 'connect', 'disconnect', 'order']

/** A link to one record takes that record as a plain object too. */
function isPatch(relation: Relation, written: unknown): written is JsonObject {
  if (!isObject(written)) return false
  const keys = Object.keys(written)
  return (
    relation.many ||
    (keys.length > 0 &&
      keys.every((key) => PATCH_KEYS.includes(key) && !relation.table.columns.has(key)))
  )
}

/** @param parentKey the backlink values, which complete a key that the rows need not repeat */
export function parsePatch(
  write: Write,
  relation: Relation,
  written: unknown,
  path: string,
  parentKey: JsonObject = {},
): Patch {
  const patch: Patch = { create: [], update: [], delete: [], connect: [], disconnect: [] }
  const pathAt = (index: number, list?: string): string =>
    relation.many ? joinPath(list ? joinPath(path, list) : path, index) : path
  if (!isPatch(relation, written)) {
    if (written !== null && Array.isArray(written) !== relation.many) {
      throwMalformed(
        path,
        `${relation.label} takes ${relation.many ? 'a list of rows' : 'one record'} or a patch such as { "create": [...] }, not ${show(written)}.`,
      )
    }
    const rows = toList(written ?? undefined)
    countRows(write, rows.length)
    patch.rows = rows.map((row, index) => {
      const data = isObject(row) ? row : { _id: toId(row, pathAt(index)) }
      return {
        data,
        path: pathAt(index),
        id: idOfRow(relation.table, { ...data, ...parentKey }, pathAt(index)),
      }
    })
    return patch
  }

  const unknown = Object.keys(written).find((key) => !PATCH_KEYS.includes(key))
  if (unknown !== undefined)
    throwMalformed(
      path,
      `A patch of ${relation.label} takes no ${show(unknown)}.${offerChoices(unknown, PATCH_KEYS)}`,
    )
  const listed = (key: string): unknown[] => toList(written[key] ?? undefined)
  const ids = (key: string): string[] =>
    listed(key).map(
      (item) =>
        (isObject(item) && idOfRow(relation.table, { ...item, ...parentKey }, path)) ||
        toId(item, path),
    )
  countRows(
    write,
    PATCH_KEYS.reduce((rows, key) => rows + (key === 'order' ? 0 : listed(key).length), 0),
  )
  return {
    create: listed('create').map((row, index) => ({
      data: toObject(row, path, 'A new row'),
      path: pathAt(index, 'create'),
    })),
    update: listed('update').map((entry, index) => {
      const request = parseRowRequest(entry, pathAt(index, 'update'))
      return request.id === undefined
        ? throwMalformed(
            path,
            'Each entry of "update" needs an id, as in { "id": "…", "data": { … } }.',
          )
        : request
    }),
    delete: ids('delete'),
    connect: ids('connect'),
    disconnect: ids('disconnect'),
    order: written.order === undefined || written.order === null ? undefined : ids('order'),
  }
}
