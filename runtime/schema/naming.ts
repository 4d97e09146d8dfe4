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

/** @example snakeToCamel('customer_name') // 'customerName' */
export function snakeToCamel(name: string): string {
  return name.replace(/(?<=[^_])_+([^_])/gu, (_, first: string) => first.toUpperCase())
}

/** @example camelToSnake('customerName') // 'customer_name' */
export function camelToSnake(name: string): string {
  const leadingUnderscores = /^_*/.exec(name)![0]
  return leadingUnderscores + splitWords(name).join('_').toLowerCase()
}

/** @example snakeToLabel('customer_name') // 'Customer Name' */
export function snakeToLabel(name: string): string {
  return splitWords(name).map(capitalize).join(' ')
}

/** @example camelToLabel('customerName') // 'Customer Name' */
export function camelToLabel(name: string): string {
  return snakeToLabel(name)
}

/** @example toPascalCase('customer_name') // 'CustomerName' */
export function toPascalCase(name: string): string {
  return splitWords(name).map(capitalize).join('')
}

/** @example toSlug('Customer Name') // 'customer-name' */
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
  const byKey = new Map(
    items.flatMap((item) =>
      [item.name, item.slug, lookupKey(item.name), lookupKey(item.slug)].map((key) => [key, item]),
    ),
  )
  return (name) => byKey.get(name) ?? byKey.get(lookupKey(name.replace(/\/:.*/, '')))
}

/** @example namesBelow(['items.qty', 'total'], 'items') // ['qty'] */
export function namesBelow(paths: readonly string[] | undefined, name: string): string[] {
  return (
    paths
      ?.filter((path) => path.startsWith(`${name}.`))
      .map((path) => path.slice(name.length + 1)) ?? []
  )
}
