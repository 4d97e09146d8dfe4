import { idOf, titleOf } from '../core/meta.ts'
import { getStonecrop } from '../core/plugin.ts'
import { sourceOf } from '../core/records/source.ts'
import type { JsonObject } from '../schema/json.ts'
import type { FormField, LinkFilter } from './types.ts'

const MOST_CHOICES = 20

export const targetOf = (field: FormField): string => field.doctype ?? String(field.options)

/** Gives a link's own way to find records, or else one that searches its target by text and then by id. */
export function useLinkFilters(): (field: FormField) => LinkFilter | undefined {
  const stonecrop = getStonecrop()
  const known = new Map<string, LinkFilter>()
  const filterFor = (doctype: string): LinkFilter => async (search) => {
    const [meta, client] = [await stonecrop!.loadMeta(doctype), sourceOf(stonecrop!)]
    if (!meta) return []
    const fields = [...new Set([...meta.primaryKey, meta.titleField ?? []].flat())]
    const [found, byId] = await Promise.all([client.getRecords(meta, { search, limit: MOST_CHOICES, fields }), search ? client.getRecord(meta, search, { fields }).catch(() => null) : null])
    const choices = ([byId ?? [], found].flat() as JsonObject[]).map(record => ({ id: record[meta.primaryKey[0]!] as string ?? idOf(meta, record), displayText: titleOf(meta, record) }))
    return choices.filter(({ id }, index) => index === 0 || id !== choices[0]!.id)
  }
  return (field) => {
    const doctype = targetOf(field)
    if (stonecrop && !known.has(doctype)) known.set(doctype, filterFor(doctype))
    return field.filterFunction ?? known.get(doctype)
  }
}
