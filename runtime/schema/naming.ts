import { normalizeText } from './normalize-text.ts'

/** Splits a name in any casing and any script into its words. */
function splitWords(name: string): string[] {
  return normalizeText(name, 'NFC')
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2')
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .filter(Boolean)
}

function capitalize(word: string): string {
  return word.replace(/^./u, (first) => first.toUpperCase())
}

/**
 * Turns a snake-cased name into camel case. Underscores at its start stay.
 *
 * @example snakeToCamel('customer_name') // 'customerName'
 */
export function snakeToCamel(name: string): string {
  return name.replace(/(?<=[^_])_+([^_])/gu, (_, first: string) => first.toUpperCase())
}

/**
 * Turns a name in any casing into snake case. Underscores at its start stay.
 *
 * @example camelToSnake('customerName') // 'customer_name'
 */
export function camelToSnake(name: string): string {
  const leadingUnderscores = /^_*/.exec(name)![0]
  return leadingUnderscores + splitWords(name).join('_').toLowerCase()
}

/**
 * Turns a snake-cased name into capitalised words.
 *
 * @example snakeToLabel('customer_name') // 'Customer Name'
 */
export function snakeToLabel(name: string): string {
  return splitWords(name).map(capitalize).join(' ')
}

/**
 * Turns a camel-cased name into capitalised words.
 *
 * @example camelToLabel('customerName') // 'Customer Name'
 */
export function camelToLabel(name: string): string {
  return snakeToLabel(name)
}

/**
 * Turns a name in any casing into Pascal case.
 *
 * @example toPascalCase('customer_name') // 'CustomerName'
 */
export function toPascalCase(name: string): string {
  return splitWords(name).map(capitalize).join('')
}

/**
 * Turns a name in any casing into the kebab case of URLs.
 *
 * @example toSlug('Customer Name') // 'customer-name'
 */
export function toSlug(name: string): string {
  return splitWords(name).join('-').toLowerCase()
}

/** The form in which `SalesOrder`, `Sales Order` and `sales-order` are equal. */
export function lookupKey(name: string): string {
  return splitWords(name).join('').toLowerCase() || name
}

/** Looks things up by a doctype's name or slug, in any casing. */
export function indexByName<Item extends { name: string; slug: string }>(
  items: readonly Item[],
): (nameOrSlug: string) => Item | undefined {
  const byKey = new Map<string, Item>()
  for (const item of items) {
    const keys = [item.name, item.slug, lookupKey(item.name), lookupKey(item.slug)]
    for (const key of keys) byKey.set(key, item)
  }
  // A slug may come with its route parameters, as in `user/:id`.
  return (name) => byKey.get(name) ?? byKey.get(lookupKey(name.replace(/\/:.*/, '')))
}

/**
 * The rest of each dotted path that starts at `name`.
 *
 * @example namesBelow(['items.qty', 'total'], 'items') // ['qty']
 */
export function namesBelow(paths: readonly string[] | undefined, name: string): string[] {
  const prefix = `${name}.`
  const below = paths?.filter((path) => path.startsWith(prefix)) ?? []
  return below.map((path) => path.slice(prefix.length))
}

/** Whether a segment of a path picks rows of a list, as in `items.0.qty` and `items.*.qty`. */
export function isRowSelector(segment: string): boolean {
  return /^(?:\*|\d+)$/.test(segment)
}
