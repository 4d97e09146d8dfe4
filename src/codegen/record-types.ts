import { valueSpecOf, valueTypeOf } from '../../runtime/schema/field-types/index.ts'
import type { Doctype, Field, Link } from '../../runtime/schema/model/types.ts'
import { toPascalCase } from '../../runtime/schema/naming.ts'
import { joinLines, literal } from './source-text.ts'

/** Returns the line of a doc comment, or no line if there is nothing to say. */
function docComment(text: string | undefined, indent = ''): string[] {
  if (!text) return []
  const safeText = text.replaceAll('*/', '* /').replace(/\s+/g, ' ')
  return [`${indent}/** ${safeText} */`]
}

function typeNameOf({ name }: Doctype): string {
  const identifier = toPascalCase(name)
    .replace(/^(?=\P{ID_Start})/u, '_')
    .replace(/\P{ID_Continue}/gu, '_')
  return `${identifier}Record`
}

function declareField(field: Field): string[] {
  const itemType = valueTypeOf(field).typescript(valueSpecOf(field))
  const type = field.multiple ? `(${itemType})[]` : itemType
  const orNull = field.required || type === 'unknown' ? '' : ' | null'
  return [...docComment(field.help, '  '), `  ${literal(field.fieldname)}: ${type}${orNull}`]
}

/** A link is optional, because a read may leave it out. */
function declareLink({ name, target, many }: Link): string {
  return `  ${literal(name)}?: DoctypeRecords[${literal(target)}]${many ? '[]' : ' | null'}`
}

function declareRecord(doctype: Doctype): string[] {
  const fields = doctype.fields.filter((field) => field.column)
  const links = doctype.links.filter(
    (link) => !fields.some((field) => field.fieldname === link.name),
  )
  return [
    ...docComment(doctype.description),
    `interface ${typeNameOf(doctype)} extends RecordIdentity {`,
    ...fields.flatMap(declareField),
    ...links.map(declareLink),
    '}',
    '',
  ]
}

function mapEntriesOf(doctype: Doctype): string[] {
  const keys = new Set([doctype.name, doctype.slug, toPascalCase(doctype.name)])
  return [...keys].map((key) => `    ${literal(key)}: ${typeNameOf(doctype)}`)
}

/**
 * Generates the declarations that fill `DoctypeRecords`, so that the name or the slug of a doctype
 * selects the type of its records.
 */
export function generateRecordTypes(doctypes: readonly Doctype[]): string {
  const sorted = doctypes.toSorted((first, second) => (first.slug < second.slug ? -1 : 1))
  return joinLines([
    "import type { DoctypeRecords, RecordIdentity } from 'nuxt-stonecrop/schema'",
    '',
    ...sorted.flatMap(declareRecord),
    "declare module 'nuxt-stonecrop/schema' {",
    '  interface DoctypeRecords {',
    ...sorted.flatMap(mapEntriesOf),
    '  }',
    '}',
  ])
}
