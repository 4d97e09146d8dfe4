import type { DataClient, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Stonecrop } from '../stonecrop.ts'

/** The client; or for an app that has none, what its `fetchRecord` and `fetchRecords` give, or what it has put into the tree. */
export function sourceOf(stonecrop: Stonecrop): DataClient {
  const { fetchRecord, fetchRecords } = stonecrop.options
  return (
    stonecrop.getClient() ?? {
      getMeta: async () => null,
      getRecord: async (doctype, id) =>
        fetchRecord
          ? stonecrop.getRecord(doctype, id)
          : (stonecrop.getRecordById(doctype, id)?.get<object>() ?? null),
      async getRecords(doctype, { search = '', offset = 0, limit = Infinity } = {}) {
        const stored = (): JsonObject[] =>
          Object.entries(
            stonecrop.getStore().get<Record<string, object>>([stonecrop.slugOf(doctype)]) ?? {},
          ).map(([_id, record]) => ({ _id, ...record }))
        const records = fetchRecords
          ? await stonecrop.getRecords(doctype)
          : stored().filter(({ _id }) => !String(_id).startsWith(UNSAVED))
        return records
          .filter((record) =>
            Object.values(record).some((value) =>
              String(value).toLowerCase().includes(search.toLowerCase()),
            ),
          )
          .slice(offset, offset + limit)
      },
      runAction: async () => ({
        success: false,
        data: null,
        error: 'There is no data client to run actions. Call setClient().',
      }),
    }
  )
}

/** Starts the place in the tree of a record that has no id yet. */
export const UNSAVED = '~new'

/** The server does not say whether a doctype is missing or closed, but a Guest can be told to sign in. */
export async function requireMeta(
  stonecrop: Stonecrop,
  doctype: string,
): Promise<ResolvedDoctypeMeta> {
  const meta = await stonecrop.loadMeta(doctype)
  if (meta) return meta
  const caller = await stonecrop.getClient()?.getMe?.()
  if (!caller || caller.roles.includes('Administrator'))
    throw new StonecropError('NOT_FOUND', `There is no doctype ${show(doctype)}.`)
  throw caller.id === null
    ? new StonecropError('UNAUTHENTICATED', `Sign in to read ${show(doctype)}.`)
    : new StonecropError('FORBIDDEN', `You may not read ${show(doctype)}.`)
}
