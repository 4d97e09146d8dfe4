import { toPascalCase } from '../../schema/naming.ts'

/** Types that PostGraphile and we define, which no doctype's type may displace. */
const TAKEN_TYPES = /^(?:Query|Mutation|Subscription|Node|PageInfo|Cursor|String|Int|Float|Boolean|Id|Json|Uuid|Date|Time|Datetime|Interval|BigInt|BigFloat|DateRange|Stonecrop.*)s?$/i

/** GraphQL names are ASCII. Accents fall away, and any other letter is written as its code point. */
export function toAsciiName(name: string): string {
  return name.normalize('NFD').replace(/(?<=[a-z])\p{M}+/giu, '').normalize('NFC')
    .replace(/[^\0-\x7F]/gu, letter => `_u${letter.codePointAt(0)!.toString(16)}_`)
    .replace(/^_u/, 'u')
}

export function typedNameOf(doctypeName: string): string {
  const name = toAsciiName(doctypeName)
  return TAKEN_TYPES.test(toPascalCase(name)) ? `${name} record` : name
}
