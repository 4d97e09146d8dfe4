import type { DataClient, DoctypeRef, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Stonecrop } from '../stonecrop.ts'

/** How the key of a record starts in the state tree, if it does not lie under its own id. */
export const UNSAVED_PREFIX = '~new'

function savedRecordsInTree(stonecrop: Stonecrop, doctype: DoctypeRef): JsonObject[] {
  const byId = stonecrop.getStore().get<Record<string, object>>([stonecrop.slugOf(doctype)])
  return Object.entries(byId ?? {})
    .map(([_id, record]) => ({ _id, ...record }))
    .filter(({ _id }) => !String(_id).startsWith(UNSAVED_PREFIX))
}

const matchesSearch = (record: JsonObject, search: string): boolean =>
  Object.values(record).some((value) => String(value).toLowerCase().includes(search.toLowerCase()))

/**
 * Stands in for the client of an app that has none. It reads through the app's `fetchRecord` and
 * `fetchRecords`, or else from what the app has put into the state tree.
 */
function createLocalSource(stonecrop: Stonecrop): DataClient {
  const { fetchRecord, fetchRecords } = stonecrop.options
  return {
    getMeta: async () => null,
    async getRecord(doctype, id) {
      if (fetchRecord) return stonecrop.getRecord(doctype, id)
      return stonecrop.getRecordById(doctype, id)?.get<object>() ?? null
    },
    async getRecords(doctype, { search = '', offset = 0, limit = Infinity } = {}) {
      const records = fetchRecords
        ? await stonecrop.getRecords(doctype)
        : savedRecordsInTree(stonecrop, doctype)
      const matches = records.filter((record) => matchesSearch(record, search))
      return matches.slice(offset, offset + limit)
    },
    runAction: async () => ({
      success: false,
      data: null,
      error: 'There is no data client to run actions. Call setClient().',
    }),
  }
}

/** Where records are read from: the app's client, or else a local stand-in. */
export function sourceOf(stonecrop: Stonecrop): DataClient {
  return stonecrop.getClient() ?? createLocalSource(stonecrop)
}

/**
 * Loads a doctype's metadata, or throws. The server does not say whether a doctype is missing or
 * forbidden, so the error depends on who asks: a Guest is told to sign in.
 */
export async function requireMeta(
  stonecrop: Stonecrop,
  doctype: string,
): Promise<ResolvedDoctypeMeta> {
  const meta = await stonecrop.loadMeta(doctype)
  if (meta) return meta

  const caller = await stonecrop.getClient()?.getMe?.()
  if (!caller || caller.roles.includes('Administrator'))
    throw new StonecropError('NOT_FOUND', `There is no doctype ${show(doctype)}.`)
  if (caller.id === null)
    throw new StonecropError('UNAUTHENTICATED', `Sign in to read ${show(doctype)}.`)
  throw new StonecropError('FORBIDDEN', `You may not read ${show(doctype)}.`)
}
