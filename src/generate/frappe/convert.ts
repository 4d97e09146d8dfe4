import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { camelToSnake, toSlug } from '../../../runtime/schema/naming.ts'
import { defaultColumnName } from '../../../runtime/schema/sql-names.ts'
import { columnSetting, omitUndefined, type Generated, type Note } from '../generated.ts'
import { repair } from '../repair.ts'
import { createDoctypeNames, createFieldNames, UniqueNames } from '../unique-names.ts'
import { translateFieldname, type Conversion, type Conversions } from './conversion.ts'
import { addConditions, type AppliedCondition } from './field-conditions.ts'
import { convertField, toPlainText } from './fields.ts'
import { convertLayout, isLayoutField } from './layout.ts'
import { addFetchPaths, addLinks } from './links.ts'
import { addPrimaryKey } from './naming.ts'
import { convertPermissions, guardedFieldsOf } from './permissions.ts'
import { isOn, readFrappeFolder, type FrappeDoctype } from './source.ts'
import { summarize } from './summary.ts'

const SUBMISSION_WORKFLOW = {
  states: ['Draft', 'Submitted', 'Cancelled'],
  lockedStates: ['Submitted', 'Cancelled'],
  actions: {
    submit: { allowedStates: ['Draft'], nextState: 'Submitted', confirm: true },
    cancel: { allowedStates: ['Submitted'], nextState: 'Cancelled', confirm: true },
  },
}
const SEARCHABLE_TYPES = ['Data', 'Text', 'Select']

function convertFields(
  source: FrappeDoctype,
  fieldNames: UniqueNames,
  note: Conversion['note'],
): Map<string, FieldMeta> {
  const columnNames = new UniqueNames(['created_at', 'updated_at', 'created_by'])
  const fields = new Map<string, FieldMeta>()
  for (const sourceField of source.fields) {
    const frappeName = sourceField.fieldname
    if (isLayoutField(sourceField) || fields.has(frappeName)) continue
    const field = convertField(sourceField, (message) => note(message, sourceField))
    if (!field) continue

    field.fieldname = fieldNames.claim(frappeName, `${camelToSnake(source.name)}_${frappeName}`)
    if (field.fieldname !== frappeName)
      note("Its name is taken here, so it has the doctype's name before it", sourceField)
    if (field.fieldtype !== 'Doctype') {
      const column = columnNames.claim(defaultColumnName(field.fieldname))
      Object.assign(field, columnSetting(field.fieldname, column))
    }
    fields.set(frappeName, field)
  }
  return fields
}

/** Converts what does not depend on other doctypes: the fields, the key and the workflow. */
function startConversion(source: FrappeDoctype, name: string, notes: Note[]): Conversion {
  const note: Conversion['note'] = (message, field) => {
    const subject = field ? `${source.name}.${field.fieldname}` : source.name
    notes.push({ subject, message })
  }
  const isSubmittable = isOn(source.is_submittable)
  const fieldNames = createFieldNames(isSubmittable ? ['status'] : [])
  const fields = convertFields(source, fieldNames, note)
  // Later steps fill in the undefined keys. Listing them here fixes their order in the file.
  const doctype = {
    name,
    slug: toSlug(name),
    description: toPlainText(source.description),
    singleton: isOn(source.issingle) || undefined,
    primaryKey: undefined,
    titleField: undefined,
    searchFields: undefined,
    defaultOrder: undefined,
    fields: [...fields.values()],
    workflow: isSubmittable ? SUBMISSION_WORKFLOW : undefined,
  }
  const conversion = { source, doctype, fields, fieldNames, note }
  if (!doctype.singleton) addPrimaryKey(conversion)
  if (isOn(source.is_virtual)) note('Its records came from code, and now have a table')
  return conversion
}

function findTitleField(conversion: Conversion): string | undefined {
  const { source, doctype } = conversion
  const candidates = [
    translateFieldname(conversion, source.title_field ?? ''),
    doctype.primaryKey as string | undefined,
  ]
  return candidates.find((name) => doctype.fields.some((field) => field.fieldname === name))
}

/** Returns undefined unless there is more than one field to search. */
function findSearchFields(conversion: Conversion): string[] | undefined {
  const { source, doctype } = conversion
  const isSearchable = (name: string | undefined): name is string =>
    doctype.fields.some(
      (field) => field.fieldname === name && SEARCHABLE_TYPES.includes(field.fieldtype),
    )
  const frappeNames = source.search_fields?.split(',') ?? []
  const listed = frappeNames.map((name) => translateFieldname(conversion, name.trim()))
  const names = new Set([doctype.titleField, ...listed].filter(isSearchable))
  return names.size > 1 ? [...names] : undefined
}

function findDefaultOrder(conversion: Conversion): string | undefined {
  const { source, doctype } = conversion
  if (doctype.singleton || isOn(source.istable)) return undefined
  const fieldname = translateFieldname(conversion, source.sort_field ?? 'modified')
  const direction = source.sort_order?.toUpperCase() === 'ASC' ? 'ASC' : 'DESC'
  return fieldname && `${fieldname}_${direction}`
}

/** Adds the settings that name fields, now that it is known which fields are kept. */
function finishConversion(conversion: Conversion, all: Conversions): void {
  const { source, doctype, fields, note } = conversion
  doctype.titleField = findTitleField(conversion)
  doctype.searchFields = findSearchFields(conversion)
  doctype.defaultOrder = findDefaultOrder(conversion)
  doctype.fields = doctype.fields.map(omitUndefined)
  doctype.layout = convertLayout(source.fields, fields)

  const permissions = convertPermissions(source, guardedFieldsOf(conversion, all))
  doctype.permissions = permissions.length > 0 ? permissions : undefined
  if (permissions.some(({ role }) => role === 'All' || role === 'Desk User'))
    note(
      'Frappe gives every user the roles All and Desk User. Here they must be given, and rules in Python no longer narrow them',
    )
}

/** Converts the Frappe doctypes below a folder. `isWanted` chooses among them by name. */
export function convertFrappe(folder: string, isWanted: (name: string) => boolean): Generated {
  const { doctypes: found, notes } = readFrappeFolder(folder)
  const sources = found.filter((source) => isWanted(source.name))

  const doctypeNames = createDoctypeNames()
  const all = new Map<string, Conversion>()
  for (const source of sources)
    all.set(source.name, startConversion(source, doctypeNames.claim(source.name), notes))

  for (const conversion of all.values()) addLinks(conversion, all)

  const conditions: AppliedCondition[] = []
  for (const conversion of all.values()) {
    conditions.push(...addConditions(conversion))
    addFetchPaths(conversion, all)
    finishConversion(conversion, all)
  }

  const doctypes = [...all.values()].map(({ doctype }) => doctype)
  const repaired = repair({ doctypes, notes })
  return { ...repaired, summary: summarize(sources, all, conditions, repaired.doctypes) }
}
