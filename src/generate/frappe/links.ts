/** The steps that lead from one doctype to another. They run once every doctype has its fields. */
import { required } from '../../../runtime/schema/assert.ts'
import { camelToSnake } from '../../../runtime/schema/naming.ts'
import { translateFieldname, type Conversion, type Conversions } from './conversion.ts'
import { guardedFieldsOf } from './permissions.ts'

/** Points each Link and each child table at its target, or gives it up if the target is absent. */
export function addLinks({ source, doctype, fields, note }: Conversion, all: Conversions): void {
  const linking = source.fields.filter(({ fieldname }) => {
    const fieldtype = fields.get(fieldname)?.fieldtype
    return fieldtype === 'Link' || fieldtype === 'Doctype'
  })
  for (const sourceField of linking) {
    const field = required(fields.get(sourceField.fieldname), 'A child table is listed only once')
    const target = all.get(sourceField.options?.trim() ?? '')
    if (target) {
      // Frappe's child rows share one `parent` column. Here each child table gets its own.
      const parent = `parent_${camelToSnake(doctype.name)}`
      field.options = target.doctype.slug
      field.backlink =
        field.fieldtype === 'Doctype'
          ? target.fieldNames.claim(parent, `${parent}_${field.fieldname}`)
          : undefined
    } else if (field.fieldtype === 'Link') {
      field.fieldtype = 'Data'
      note('It links to a doctype that is absent, so it is plain text', sourceField)
    } else {
      fields.delete(sourceField.fieldname)
      doctype.fields = doctype.fields.filter((other) => other !== field)
      note('Its child doctype is absent, so it is left out', sourceField)
    }
  }
}

function translateFetchPath(
  { source, fields }: Conversion,
  path: string,
  all: Conversions,
): string | undefined {
  const [linkName = '', fetchedName = ''] = path.split('.')
  const link = fields.get(linkName)
  const sourceLink = source.fields.find((field) => field.fieldname === linkName)
  const target = all.get(sourceLink?.options ?? '')
  if (link?.fieldtype !== 'Link' || !target) return undefined

  // A copy of a guarded field would show its value to roles that may not read it.
  const isGuarded = guardedFieldsOf(target, all).some((guarded) => guarded.path === fetchedName)
  if (isGuarded) return undefined

  const fetched = translateFieldname(target, fetchedName)
  return fetched ? `${link.fieldname}.${fetched}` : undefined
}

/** Turns each `fetch_from` into a `fetchFrom`. */
export function addFetchPaths(conversion: Conversion, all: Conversions): void {
  const { source, fields, note } = conversion
  for (const sourceField of source.fields) {
    const field = fields.get(sourceField.fieldname)
    if (!field || !sourceField.fetch_from) continue

    const path = translateFetchPath(conversion, sourceField.fetch_from, all)
    if (path) field.fetchFrom = path
    else note('Its fetch_from leads to no field that can be copied, and is left out', sourceField)
  }
}
