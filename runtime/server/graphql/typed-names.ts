import { toPascalCase } from '../../schema/naming.ts'

/** Types that PostGraphile and we define, which no doctype's type may displace. */
const TAKEN_TYPES = /^(?:Query|Mutation|Subscription|Node|PageInfo|Cursor|String|Int|Float|Boolean|Id|Json|Uuid|Date|Time|Datetime|Interval|BigInt|BigFloat|DateRange|Stonecrop.*)s?$/i

/** GraphQL names are ASCII and start with a letter. Accents fall away, and any other letter is written as its code point. */
function toAsciiName(name: string): string {
  return name.normalize('NFD').replace(/(?<=[a-z])\p{M}+/giu, '').normalize('NFC')
    .replace(/[^\0-\x7F]/gu, letter => `_u${letter.codePointAt(0)!.toString(16)}_`)
    .replace(/^_u/, 'u').replace(/^[\W_]*(?=\d)|^_{2,}/, 'n')
}

/** Every type has a `nodeId` of PostGraphile's. */
export function typedFieldNameOf(fieldname: string): string {
  const name = toAsciiName(fieldname)
  return toPascalCase(name) === 'NodeId' ? `${name} value` : name
}

export function typedNameOf(doctypeName: string): string {
  const name = toAsciiName(doctypeName)
  return TAKEN_TYPES.test(toPascalCase(name)) ? `${name} record` : name
}
