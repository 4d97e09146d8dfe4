import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { isSameJson, own, type JsonObject } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import type { Metas } from '../meta.ts'
import { findDifferences, valueAt } from '../paths.ts'
import type { Stonecrop } from '../stonecrop.ts'
import { childLinksOf, freeze } from './draft.ts'
import { MAX_FORM_DEPTH } from './loader.ts'
import { sourceOf } from './source.ts'

interface Fetched {
  /** The pattern of the rows that have the field. */
  rows: string[]
  meta: ResolvedDoctypeMeta
  field: Field
}

function fetchedFieldsOf(meta: ResolvedDoctypeMeta, metas: Metas, rows: string[] = []): Fetched[] {
  const links = rows.length < MAX_FORM_DEPTH * 2 ? childLinksOf(meta, metas) : []
  return [
    ...meta.fields.filter((field) => field.fetchFrom).map((field) => ({ rows, meta, field })),
    ...links.flatMap((link) =>
      fetchedFieldsOf(metas[link.target]!, metas, [
        ...rows,
        link.name,
        ...(link.many ? ['*'] : []),
      ]),
    ),
  ]
}

/** Shows the values that the server will copy from newly linked records, so that totals are right before the save. */
export async function fetchLinkedValues(
  stonecrop: Stonecrop,
  meta: ResolvedDoctypeMeta,
  keys: readonly string[],
  before: JsonObject,
  after: JsonObject,
): Promise<void> {
  const step = stonecrop.operationLog.nextUndo(keys)
  await Promise.all(
    fetchedFieldsOf(meta, stonecrop.state.metas).flatMap(
      ({ rows, meta: holder, field: { fieldname, fetchFrom, fieldtype } }) => {
        const [link = '', source = ''] = fetchFrom!.split('.')
        const target = own(holder.links, link)?.target
        const given = new Set(
          findDifferences([...rows, fieldname], before, after)
            .filter((found) => !isEmpty(found.after))
            .map((found) => found.keys.slice(0, -1).join()),
        )
        return findDifferences([...rows, link], before, after)
          .filter((found) => target && !given.has(found.keys.slice(0, -1).join()))
          .map(async ({ keys: at, after: id }) => {
            const [path, row] = [
              [...keys, ...at.slice(0, -1)],
              valueAt(after, at.slice(0, -1)) as JsonObject,
            ]
            // Where the caller may not read the source, the server still fills it in.
            const linked = isEmpty(id)
              ? {}
              : ((await sourceOf(stonecrop)
                  .getRecord(target!, String(id), { fields: [source] })
                  .catch(() => null)) as JsonObject | null)
            const now = stonecrop.getStore().get<JsonObject>(path)
            if (
              !linked ||
              !now ||
              ![link, fieldname].every((name) => isSameJson(now[name], row[name]))
            )
              return
            const store = stonecrop.storeWithin(step)
            store.set([...path, fieldname], freeze(linked[source] ?? null))
            if (fieldtype === 'Link')
              store.set([...path, '_titles', fieldname], valueAt(linked, ['_titles', source]))
          })
      },
    ),
  )
}
