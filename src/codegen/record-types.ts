import { valueSpecOf, valueTypeOf } from '../../runtime/schema/field-types/index.ts'
import type { Doctype, Field, Link } from '../../runtime/schema/model/types.ts'
import { toPascalCase } from '../../runtime/schema/naming.ts'

const quote = (text: string): string => JSON.stringify(text)
const comment = (text: string | undefined): string =>
  text ? `  /** ${text.replaceAll('*/', '* /').replace(/\s+/g, ' ')} */\n` : ''

function fieldMember(field: Field): string {
  const item = valueTypeOf(field).typescript(valueSpecOf(field))
  const type = field.multiple ? `(${item})[]` : item
  return `${comment(field.help)}  ${quote(field.fieldname)}: ${type}${field.required || type === 'unknown' ? '' : ' | null'}\n`
}

/** Optional, since a read may leave a link out. */
function linkMember({ name, target, many }: Link): string {
  return `  ${quote(name)}?: DoctypeRecords[${quote(target)}]${many ? '[]' : ' | null'}\n`
}

/** Declarations that fill `DoctypeRecords`, so that a doctype's name or slug selects its record type. */
export function generateRecordTypes(doctypes: readonly Doctype[]): string {
  const sorted = doctypes.toSorted((first, second) => (first.slug < second.slug ? -1 : 1))
  const typeNames = sorted.map(
    ({ name }) =>
      `${toPascalCase(name)
        .replace(/^(?=\P{ID_Start})/u, '_')
        .replace(/\P{ID_Continue}/gu, '_')}Record`,
  )
  const interfaces = sorted.map((doctype, index) => {
    const fields = doctype.fields.filter((field) => field.column)
    const links = doctype.links.filter(
      (link) => !fields.some((field) => field.fieldname === link.name),
    )
    return `${comment(doctype.description).trimStart()}interface ${typeNames[index]} extends RecordIdentity {\n${[...fields.map(fieldMember), ...links.map(linkMember)].join('')}}\n\n`
  })
  const entries = sorted.flatMap(({ name, slug }, index) =>
    [...new Set([name, slug, toPascalCase(name)])].map(
      (key) => `    ${quote(key)}: ${typeNames[index]}\n`,
    ),
  )
  return (
    "import type { DoctypeRecords, RecordIdentity } from 'nuxt-stonecrop/schema'\n\n" +
    `${interfaces.join('')}declare module 'nuxt-stonecrop/schema' {\n  interface DoctypeRecords {\n${entries.join('')}  }\n}\n`
  )
}
