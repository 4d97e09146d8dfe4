import { lookupKey } from '../../../schema/naming.ts'

/** Types that PostGraphile and we define, which no doctype's type may displace. */
const TAKEN_TYPES = `
  Query Mutation Subscription Node PageInfo Cursor String Int Float Boolean ID JSON JSONPath UUID
  Oid XML BigInt BigFloat Date Time Datetime Interval DateRange DateRangeBound Base64EncodedBinary
  BitString KeyValueHash LTree TSQuery TSVector InternetAddress CidrAddress MacAddress Point Line
  LineSegment Box Path Polygon Circle StonecropCaller StonecropDoctypeMeta StonecropRecordResult
  StonecropRecordsResult StonecropSearchHit StonecropChange StonecropActionResult StonecropEvent
`
  .trim()
  .split(/\s+/)

/**
 * A type of one of these names would get a root field, for finding it by `nodeId`, with the name of
 * one of ours.
 */
const TAKEN_BY_ROOT_FIELDS = [
  'StonecropMeta',
  'StonecropAllMeta',
  'StonecropMe',
  'StonecropRecord',
  'StonecropAggregate',
  'StonecropSearch',
  'StonecropHistory',
]

/** Every type has a `nodeId`, and every order a `PRIMARY_KEY_ASC`. */
const TAKEN_FIELDS = ['nodeId', 'primaryKey']

/**
 * The endings of the types that PostGraphile derives from a table's name, in the singular and in
 * the plural.
 */
const SINGULAR_SUFFIXES = ['', 'Condition', 'OrderBy', 'Input', 'Patch']
const PLURAL_SUFFIXES = ['Connection', 'Edge']

const ACCENTS = /(?<=[a-z])\p{M}+/giu
const NOT_ASCII = /[^\0-\x7F]/gu
/** What stands before a leading digit or the end, or the two underscores that GraphQL reserves. */
const INVALID_START = /^[\W_]*(?=\d|$)|^_{2,}/
const VALID_ENUM_NAME = /^(?!__|(?:true|false|null)$)[A-Za-z_]\w*$/

/**
 * GraphQL names are ASCII and start with a letter. Accents fall away, and any other letter is
 * written as its code point.
 */
function toAsciiName(name: string): string {
  const withoutAccents = name.normalize('NFD').replace(ACCENTS, '').normalize('NFC')
  return withoutAccents
    .replace(NOT_ASCII, (letter) => `_u${letter.codePointAt(0)!.toString(16)}_`)
    .replace(/^_u/, 'u')
    .replace(INVALID_START, 'n')
}

function byLengthThenText(first: string, second: string): number {
  if (first.length !== second.length) return first.length - second.length
  return first < second ? -1 : 1
}

/**
 * Two equal names would stop the whole schema from being built, so the longer of the two gets a
 * suffix.
 *
 * @param derivedNamesOf the names in the schema that follow from one
 */
function assignNames(
  names: readonly string[],
  reserved: readonly string[],
  suffix: string,
  derivedNamesOf: (name: string) => string[],
): Map<string, string> {
  const taken = new Set(reserved.map(lookupKey))
  const keysOf = (name: string): string[] =>
    derivedNamesOf(name).map((derived) => lookupKey(derived))
  const assigned = new Map<string, string>()
  for (const name of names.toSorted(byLengthThenText)) {
    let chosen = toAsciiName(name)
    while (keysOf(chosen).some((key) => taken.has(key))) chosen += ` ${suffix}`
    for (const key of keysOf(chosen)) taken.add(key)
    assigned.set(name, chosen)
  }
  return assigned
}

export function assignFieldNames(fieldnames: readonly string[]): Map<string, string> {
  return assignNames(fieldnames, TAKEN_FIELDS, 'value', (name) => [name])
}

function typesOf(name: string, inflection: GraphileBuild.Inflection): string[] {
  const singular = inflection.singularize(name)
  const plural = inflection.pluralize(singular)
  return [
    ...SINGULAR_SUFFIXES.map((suffix) => singular + suffix),
    ...PLURAL_SUFFIXES.map((suffix) => plural + suffix),
  ]
}

export function assignTypeNames(
  doctypeNames: readonly string[],
  inflection: GraphileBuild.Inflection,
): Map<string, string> {
  const reserved = [...TAKEN_TYPES, ...TAKEN_BY_ROOT_FIELDS]
  return assignNames(doctypeNames, reserved, 'record', (name) => typesOf(name, inflection))
}

/** Whether an enum or a domain of this name would clash with a type of ours, or of a doctype. */
export function isTypeTaken(
  name: string,
  typeNames: Iterable<string>,
  inflection: GraphileBuild.Inflection,
): boolean {
  const doctypeTypes = [...typeNames].flatMap((typeName) => typesOf(typeName, inflection))
  const key = lookupKey(name)
  return [...TAKEN_TYPES, ...doctypeTypes].some((taken) => lookupKey(taken) === key)
}

/** Names for the labels of an enum, such as `PG-13`. One that GraphQL takes stays as it is. */
export function assignEnumNames(labels: readonly string[]): string[] {
  const isValid = (label: string): boolean => VALID_ENUM_NAME.test(label)
  const taken = new Set(labels.filter(isValid))
  return labels.map((label, index) => {
    const isFirstUse = labels.indexOf(label) === index
    if (isValid(label) && isFirstUse) return label
    // Replacing the signs can leave an invalid start again.
    let name = toAsciiName(toAsciiName(label).replace(/\W+/g, '_'))
    while (taken.has(name) || !isValid(name)) name += '_'
    taken.add(name)
    return name
  })
}
