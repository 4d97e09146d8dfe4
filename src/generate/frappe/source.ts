/** Reads the JSON files in which Frappe defines its doctypes. */
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { messageOf, SetupError } from '../../../runtime/schema/errors.ts'
import { isObject, type JsonObject } from '../../../runtime/schema/json.ts'
import type { Note } from '../generated.ts'
import { readJsonObject } from '../inputs.ts'

/** Frappe writes its flags and small numbers as numbers, and now and then as text. */
type Numeric = number | boolean | string

export interface FrappeField {
  fieldname: string
  fieldtype: string
  label?: string
  options?: string
  description?: string
  default?: string | number
  fetch_from?: string
  depends_on?: string
  mandatory_depends_on?: string
  read_only_depends_on?: string
  reqd?: Numeric
  unique?: Numeric
  hidden?: Numeric
  read_only?: Numeric
  in_list_view?: Numeric
  search_index?: Numeric
  collapsible?: Numeric
  non_negative?: Numeric
  set_only_once?: Numeric
  allow_on_submit?: Numeric
  is_virtual?: Numeric
  permlevel?: Numeric
  length?: Numeric
  precision?: Numeric
}

export interface FrappePermission {
  role: string
  read?: Numeric
  write?: Numeric
  create?: Numeric
  delete?: Numeric
  submit?: Numeric
  cancel?: Numeric
  if_owner?: Numeric
  permlevel?: Numeric
}

export interface FrappeDoctype {
  name: string
  /** `readFrappeFolder` sorts these into the order of the form. */
  fields: FrappeField[]
  field_order?: string[]
  permissions?: FrappePermission[]
  description?: string
  autoname?: string
  title_field?: string
  search_fields?: string
  sort_field?: string
  sort_order?: string
  istable?: Numeric
  issingle?: Numeric
  is_submittable?: Numeric
  is_virtual?: Numeric
}

const IGNORED_FOLDER = /(?:^|[/\\])(?:node_modules|\.\w+)[/\\]/

/** Says whether a flag is set, or a number is above 0. */
export const isOn = (flag: Numeric | undefined): boolean => Number(flag) > 0

function sortIntoFormOrder({ fields, field_order: order = [] }: FrappeDoctype): FrappeField[] {
  const positionOf = ({ fieldname }: FrappeField): number =>
    order.includes(fieldname) ? order.indexOf(fieldname) : order.length
  return fields.toSorted((first, second) => positionOf(first) - positionOf(second))
}

function isFrappeField(field: unknown): boolean {
  return (
    isObject(field) && typeof field.fieldname === 'string' && typeof field.fieldtype === 'string'
  )
}

function isFrappeDoctype(data: JsonObject): data is JsonObject & FrappeDoctype {
  return (
    typeof data.name === 'string' && Array.isArray(data.fields) && data.fields.every(isFrappeField)
  )
}

function listJsonFiles(folder: string): string[] {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith('.json') && !IGNORED_FOLDER.test(path))
      .sort()
  } catch (cause) {
    throw new SetupError(
      `${folder} is not a folder that can be read. Name the folder of a Frappe app or of its doctypes.`,
      { cause },
    )
  }
}

/**
 * Reads the DocType files anywhere below a folder, which may be a whole Frappe app.
 * Other JSON files are ignored, and each broken file gets a note.
 */
export function readFrappeFolder(folder: string): { doctypes: FrappeDoctype[]; notes: Note[] } {
  const doctypes = new Map<string, FrappeDoctype>()
  const notes: Note[] = []
  for (const path of listJsonFiles(folder)) {
    const skip = (reason: string): void => {
      notes.push({ subject: path, message: `Skipped: ${reason}` })
    }
    try {
      const data = readJsonObject(join(folder, path))
      if (data.doctype !== 'DocType') continue
      if (!isFrappeDoctype(data)) skip('it has no name, or a field with no fieldname or fieldtype')
      else if (doctypes.has(data.name)) skip('an earlier file has the same doctype')
      else doctypes.set(data.name, { ...data, fields: sortIntoFormOrder(data) })
    } catch (error) {
      // Frappe's fixtures and test records hold lists. They are not broken, so they get no note.
      const message = messageOf(error)
      if (!message.endsWith('must hold a JSON object.')) skip(message.replace(/\.$/, ''))
    }
  }
  return { doctypes: [...doctypes.values()], notes }
}
