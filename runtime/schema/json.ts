export type JsonObject = Record<string, unknown>

/** A JSON number that no JavaScript number can hold. `JSON.stringify` writes its digits back. */
export interface ExactNumber {
  readonly rawJSON: string
}

const json = JSON as JSON & {
  rawJSON?: (source: string) => ExactNumber
  isRawJSON?: (value: unknown) => boolean
}

/** A float holds any number of this many digits exactly. */
const SAFE_DIGITS = 15
/** Finds a number with 16 digits or more, or with an exponent of three. */
const MAY_LOSE_DIGITS = /(?:^|[:,[\s])-?(?:[\d.]{16}|[\d.]+e[+-]?\d{3})/i

export function isExactNumber(value: unknown): value is ExactNumber {
  return json.isRawJSON?.(value) ?? false
}

/** The digits of a number, without its exponent and the zeros at either end. */
const significantDigits = (number: string): string =>
  number
    .replace(/e.*/i, '')
    .replace(/\D/g, '')
    .replace(/^0+/, '')
    .replace(/(?<!0)0+$/, '')

export function toExactNumber(source: string): number | ExactNumber {
  const nearest = Number(source)
  if (source.length <= SAFE_DIGITS && !/e/i.test(source)) return nearest
  if (!json.rawJSON) return nearest
  const losesDigits = significantDigits(source) !== significantDigits(String(nearest))
  return losesDigits ? json.rawJSON(source) : nearest
}

/** `JSON.parse`, except that a number such as 9007199254740993 keeps its digits. */
export function parseJson(text: string): unknown {
  if (!MAY_LOSE_DIGITS.test(text)) return JSON.parse(text)
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) =>
    typeof value === 'number' && context?.source ? toExactNumber(context.source) : value,
  )
}

export function isObject(value: unknown): value is JsonObject {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !isExactNumber(value)
  )
}

/** Reads a key that a user named, which may be `constructor` or `toString`. */
export function own<Value>(
  object: Readonly<Record<string, Value>> | null | undefined,
  key: string,
): Value | undefined {
  return object && Object.hasOwn(object, key) ? object[key] : undefined
}

export function toList<Item>(value: Item | readonly Item[] | undefined): Item[] {
  if (value === undefined) return []
  return Array.isArray(value) ? [...value] : [value as Item]
}

/** The items of a field's value, which may be one or a list. Null has none. */
export function itemsOf(value: unknown): unknown[] {
  return toList(value ?? undefined)
}

/** Equality of JSON values, in which the order of keys does not count. */
export function isSameJson(left: unknown, right: unknown): boolean {
  if (left === right) return true
  if (typeof left !== 'object' || typeof right !== 'object' || !left || !right)
    return (left ?? null) === (right ?? null)
  if (Array.isArray(left) !== Array.isArray(right)) return false
  const entries = Object.entries(left)
  return (
    entries.length === Object.keys(right).length &&
    entries.every(
      ([key, value]) => Object.hasOwn(right, key) && isSameJson(value, (right as JsonObject)[key]),
    )
  )
}
