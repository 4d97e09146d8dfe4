/** Removes links from generated doctypes, when a link cannot be made or its target is left out. */
import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../runtime/schema/definitions/field.ts'
import { indexByName, toSlug } from '../../runtime/schema/naming.ts'
import type { Generated } from './generated.ts'

type FindDoctype = (name: string) => DoctypeMeta | undefined
type TypeSettings = Pick<FieldMeta, 'fieldtype' | 'options'>

/** A key may itself be a Link. This limit ends a chain of such keys that runs in a circle. */
const MAX_KEY_DEPTH = 20

export const slugOf = ({ name, slug }: DoctypeMeta): string => slug ?? toSlug(name)

function indexDoctypes(doctypes: readonly DoctypeMeta[]): FindDoctype {
  return indexByName(doctypes.map((doctype) => ({ ...doctype, slug: slugOf(doctype) })))
}

/** Follows a Link to the type of its target's key. That type is text if there is no such key. */
function keyTypeOf(link: FieldMeta, findDoctype: FindDoctype, depth = 0): TypeSettings {
  const target = findDoctype(String(link.options))
  const keyName = String(target?.primaryKey ?? 'id')
  const key = target?.fields.find(({ fieldname }) => fieldname === keyName)
  if (key && key.fieldtype !== 'Link') return { fieldtype: key.fieldtype, options: key.options }
  if (key && depth < MAX_KEY_DEPTH) return keyTypeOf(key, findDoctype, depth + 1)
  return { fieldtype: 'Data', options: undefined }
}

/** Turns a Link into a plain field that has the type of its target's key. */
export function unlink(field: FieldMeta, doctypes: readonly DoctypeMeta[]): void {
  Object.assign(field, keyTypeOf(field, indexDoctypes(doctypes)))
}

/** Removes a field, and takes its name out of the layout and the permissions. */
function removeField(doctype: DoctypeMeta, field: FieldMeta): void {
  doctype.fields = doctype.fields.filter((other) => other !== field)

  const { sections = [], tabs = [] } = doctype.layout ?? {}
  for (const section of [...sections, ...tabs.flatMap((tab) => tab.sections)])
    section.fields = section.fields.filter((name) => name !== field.fieldname)

  for (const rule of doctype.permissions ?? []) {
    if (rule.except)
      rule.except = rule.except.filter((path) => path.split('.')[0] !== field.fieldname)
  }
}

/** Leaves some doctypes out, with their notes and with the links and child tables that use them. */
export function withoutDoctypes(
  generated: Generated,
  isLeftOut: (doctype: DoctypeMeta) => boolean,
): Generated {
  const { doctypes, notes } = generated
  const kept = doctypes.filter((doctype) => !isLeftOut(doctype))
  const findLeftOut = indexDoctypes(doctypes.filter(isLeftOut))

  for (const doctype of kept) {
    const dangling = doctype.fields.filter(
      ({ fieldtype, options }) =>
        ['Link', 'Doctype'].includes(fieldtype) && findLeftOut(String(options)),
    )
    for (const field of dangling) {
      if (field.fieldtype === 'Link') unlink(field, doctypes)
      else removeField(doctype, field)
    }
    if (doctype.links) {
      const links = Object.entries(doctype.links).filter(([, link]) => !findLeftOut(link.target))
      doctype.links = Object.fromEntries(links)
    }
  }

  const keptNotes = notes.filter(({ subject }) => !findLeftOut(subject.split('.')[0]!))
  return { ...generated, doctypes: kept, notes: keptNotes }
}
