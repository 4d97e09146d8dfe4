import { idOf, titleOf } from '../core/meta.ts'
import { getStonecrop } from '../core/plugin.ts'
import { sourceOf } from '../core/records/source.ts'
import type { JsonObject } from '../schema/json.ts'
import type { FormField, LinkFilter } from './types.ts'

const MOST_CHOICES = 20

export const targetOf = (field: FormField): string => field.doctype ?? String(field.options)

/** Tab takes the first choice, so that must be the likeliest: the title itself, the id, then a title that starts with the text. */
function rankOf({ id, displayText }: { id: unknown; displayText: string }, search: string): number {
  const [title, text] = [displayText.toLowerCase(), search.toLowerCase()]
  return [
    title === text,
    String(id) === search,
    title.startsWith(text),
    title.includes(` ${text}`),
    title.includes(text),
    true,
  ].indexOf(true)
}

/** Gives a link's own way to find records, or else one that searches its target by text and then by id. */
export function useLinkFilters(): (field: FormField) => LinkFilter | undefined {
  const stonecrop = getStonecrop()
  const known = new Map<string, LinkFilter>()
  const filterFor =
    (doctype: string): LinkFilter =>
    async (search) => {
      const [meta, client] = [await stonecrop!.loadMeta(doctype), sourceOf(stonecrop!)]
      if (!meta) return []
      const fields = [...new Set([...meta.primaryKey, meta.titleField ?? []].flat())]
      const [found, byId] = await Promise.all([
        client.getRecords(meta, { search, limit: MOST_CHOICES, fields }),
        search ? client.getRecord(meta, search, { fields }).catch(() => null) : null,
      ])
      const choices = ([byId ?? [], found].flat() as JsonObject[]).map((record) => ({
        id: (record[meta.primaryKey[0]!] as string) ?? idOf(meta, record),
        displayText: titleOf(meta, record),
      }))
      return choices
        .filter(({ id }, index) => index === 0 || id !== choices[0]!.id)
        .sort((first, second) => rankOf(first, search) - rankOf(second, search))
    }
  return (field) => {
    const doctype = targetOf(field)
    if (stonecrop && !known.has(doctype)) known.set(doctype, filterFor(doctype))
    return field.filterFunction ?? known.get(doctype)
  }
}
