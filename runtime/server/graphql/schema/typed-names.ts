import { lookupKey } from '../../../schema/naming.ts'

/** Types that PostGraphile and we define, which no doctype's type may displace. */
const TAKEN_TYPES =
  `Query Mutation Subscription Node PageInfo Cursor String Int Float Boolean ID JSON JSONPath UUID Oid XML BigInt BigFloat
  Date Time Datetime Interval DateRange DateRangeBound Base64EncodedBinary BitString KeyValueHash LTree TSQuery TSVector
  InternetAddress CidrAddress MacAddress Point Line LineSegment Box Path Polygon Circle
  StonecropCaller StonecropDoctypeMeta StonecropRecordResult StonecropRecordsResult StonecropSearchHit StonecropChange StonecropActionResult StonecropEvent`.split(
    /\s+/,
  )

/** A type of one of these names would get a root field, for finding it by `nodeId`, with the name of one of ours. */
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

/** GraphQL names are ASCII and start with a letter. Accents fall away, and any other letter is written as its code point. */
function toAsciiName(name: string): string {
  return name
    .normalize('NFD')
    .replace(/(?<=[a-z])\p{M}+/giu, '')
    .normalize('NFC')
    .replace(/[^\0-\x7F]/gu, (letter) => `_u${letter.codePointAt(0)!.toString(16)}_`)
    .replace(/^_u/, 'u')
    .replace(/^[\W_]*(?=\d|$)|^_{2,}/, 'n')
}

/**
 * Two equal names would stop the whole schema from being built, so the longer of the two gets a suffix.
 *
 * @param claimsOf the names in the schema that follow from one
 */
function assignNames(
  names: readonly string[],
  reserved: readonly string[],
  suffix: string,
  claimsOf: (name: string) => string[],
): Map<string, string> {
  const taken = new Set(reserved.map(lookupKey))
  return new Map(
    names
      .toSorted((first, second) => first.length - second.length || (first < second ? -1 : 1))
      .map((name) => {
        let chosen = toAsciiName(name)
        while (claimsOf(chosen).some((claim) => taken.has(lookupKey(claim)))) chosen += ` ${suffix}`
        for (const claim of claimsOf(chosen)) taken.add(lookupKey(claim))
        return [name, chosen]
      }),
  )
}

export const assignFieldNames = (fieldnames: readonly string[]): Map<string, string> =>
  assignNames(fieldnames, TAKEN_FIELDS, 'value', (name) => [name])

function typesOf(name: string, inflection: GraphileBuild.Inflection): string[] {
  const singular = inflection.singularize(name)
  return [
    ...['', 'Condition', 'OrderBy', 'Input', 'Patch'].map((end) => singular + end),
    ...['Connection', 'Edge'].map((end) => inflection.pluralize(singular) + end),
  ]
}

export function assignTypeNames(
  doctypeNames: readonly string[],
  inflection: GraphileBuild.Inflection,
): Map<string, string> {
  return assignNames(doctypeNames, [...TAKEN_TYPES, ...TAKEN_BY_ROOT_FIELDS], 'record', (name) =>
    typesOf(name, inflection),
  )
}

/** Whether an enum or a domain of this name would clash with a type of ours, or of a doctype. */
export function isTypeTaken(
  name: string,
  typeNames: Iterable<string>,
  inflection: GraphileBuild.Inflection,
): boolean {
  return [...TAKEN_TYPES, ...[...typeNames].flatMap((taken) => typesOf(taken, inflection))].some(
    (taken) => lookupKey(taken) === lookupKey(name),
  )
}

/** Names for the labels of an enum, such as `PG-13`. One that GraphQL takes stays as it is. */
export function assignEnumNames(labels: readonly string[]): string[] {
  const isValid = (label: string): boolean =>
    /^(?!__|(?:true|false|null)$)[A-Za-z_]\w*$/.test(label)
  const taken = new Set(labels.filter(isValid))
  return labels.map((label, index) => {
    if (isValid(label) && labels.indexOf(label) === index) return label
    let name = toAsciiName(toAsciiName(label).replace(/\W+/g, '_'))
    while (taken.has(name) || !isValid(name)) name += '_'
    taken.add(name)
    return name
  })
}
