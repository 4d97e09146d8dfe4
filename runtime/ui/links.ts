import { idOf, titleOf } from '../core/meta.ts'
import { getStonecrop } from '../core/plugin.ts'
import { sourceOf } from '../core/records/source.ts'
import type { Stonecrop } from '../core/stonecrop.ts'
import type { JsonObject } from '../schema/json.ts'
import type { AFormLinkValue, FormField, LinkFilter } from './types.ts'

type LinkChoice = { id: string; displayText: string }

const MAX_CHOICES = 20

/** The slug of the doctype that a link points to. */
export function targetOf(field: FormField): string {
  return field.doctype ?? String(field.options)
}

/** Ranks a choice, the likeliest lowest. The order matters because Tab takes the first choice. */
function rankOf({ id, displayText }: LinkChoice, search: string): number {
  const title = displayText.toLowerCase()
  const text = search.toLowerCase()
  if (title === text) return 0
  if (String(id) === search) return 1
  if (title.startsWith(text)) return 2
  if (title.includes(` ${text}`)) return 3
  if (title.includes(text)) return 4
  return 5
}

/** Finds the records of a doctype that match a text, and the one that has the text as its id. */
async function searchRecords(
  stonecrop: Stonecrop,
  doctype: string,
  search: string,
): Promise<LinkChoice[]> {
  const meta = await stonecrop.loadMeta(doctype)
  const client = sourceOf(stonecrop)
  if (!meta) return []

  const fields = [...new Set(meta.primaryKey.concat(meta.titleField ?? []))]
  const [matches, recordWithId] = await Promise.all([
    client.getRecords(meta, { search, limit: MAX_CHOICES, fields }),
    search ? client.getRecord(meta, search, { fields }).catch(() => null) : null,
  ])
  const records = [recordWithId ?? [], matches].flat() as JsonObject[]
  const choices = records.map((record) => ({
    id: (record[meta.primaryKey[0]!] as string) ?? idOf(meta, record),
    displayText: titleOf(meta, record),
  }))

  // The record that was found by its id comes first, and may be among the matches as well.
  const distinct = choices.filter(({ id }, index) => index === 0 || id !== choices[0]!.id)
  return distinct.sort((first, second) => rankOf(first, search) - rankOf(second, search))
}

/**
 * Returns a function that gives the search of a link: the field's own `filterFunction`, or else
 * one over the records of its target.
 */
export function useLinkFilters(): (field: FormField) => LinkFilter | undefined {
  const stonecrop = getStonecrop()
  // A filter is passed as a prop, so a new one on each call would cause a render.
  const filters = new Map<string, LinkFilter>()

  return (field) => {
    const doctype = targetOf(field)
    if (stonecrop && !filters.has(doctype)) {
      filters.set(doctype, (search) => searchRecords(stonecrop, doctype, search))
    }
    return field.filterFunction ?? filters.get(doctype)
  }
}

/** Runs a filter for a look-up in the background, where a rejection counts as nothing found. */
export async function lookUpLinks(
  filter: LinkFilter | undefined,
  search: string,
): Promise<AFormLinkValue[]> {
  const links = await Promise.resolve(filter?.(search)).catch(() => undefined)
  return links ?? []
}
