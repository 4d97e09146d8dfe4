import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { messageOf, SetupError } from '../../../runtime/schema/errors.ts'
import { isObject } from '../../../runtime/schema/json.ts'
import type { Note } from '../generated.ts'
import { readJsonObject } from '../inputs.ts'

type Flags<Name extends string> = Partial<Record<Name, number | boolean | string>>

export interface FrappeField
  extends
    Flags<
      | 'reqd'
      | 'unique'
      | 'hidden'
      | 'read_only'
      | 'in_list_view'
      | 'search_index'
      | 'collapsible'
      | 'non_negative'
      | 'set_only_once'
      | 'allow_on_submit'
      | 'is_virtual'
      | 'permlevel'
      | 'length'
      | 'precision'
    >,
    Partial<
      Record<
        | 'label'
        | 'options'
        | 'description'
        | 'fetch_from'
        | 'depends_on'
        | 'mandatory_depends_on'
        | 'read_only_depends_on',
        string
      >
    > {
  fieldname: string
  fieldtype: string
  default?: string | number
}

export type FrappePermission = Flags<
  'read' | 'write' | 'create' | 'delete' | 'submit' | 'cancel' | 'if_owner' | 'permlevel'
> & { role: string }

export interface FrappeDoctype
  extends
    Flags<'istable' | 'issingle' | 'is_submittable' | 'is_virtual'>,
    Partial<
      Record<
        'autoname' | 'title_field' | 'search_fields' | 'sort_field' | 'sort_order' | 'description',
        string
      >
    > {
  name: string
  /** In the order of the form. */
  fields: FrappeField[]
  field_order?: string[]
  permissions?: FrappePermission[]
}

/** Frappe writes its flags as numbers, and now and then as text. */
export const isOn = (flag: unknown): boolean => Number(flag) > 0

function inFormOrder({ fields, field_order: order = [] }: FrappeDoctype): FrappeField[] {
  const placeOf = ({ fieldname }: FrappeField): number =>
    order.includes(fieldname) ? order.indexOf(fieldname) : order.length
  return fields.toSorted((first, second) => placeOf(first) - placeOf(second))
}

/** The DocType files anywhere below a folder, such as a whole Frappe app. Its other JSON files are passed over. */
export function readFrappeFolder(folder: string): { doctypes: FrappeDoctype[]; notes: Note[] } {
  let paths: string[]
  try {
    paths = readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter(
        (path) => path.endsWith('.json') && !/(?:^|[/\\])(?:node_modules|\.\w+)[/\\]/.test(path),
      )
      .sort()
  } catch (cause) {
    throw new SetupError(
      `${folder} is not a folder that can be read. Name the folder of a Frappe app or of its doctypes.`,
      { cause },
    )
  }
  const [doctypes, notes] = [new Map<string, FrappeDoctype>(), [] as Note[]]
  for (const path of paths) {
    const skip = (why: string): void =>
      void notes.push({ subject: path, message: `Skipped: ${why}` })
    try {
      const data = readJsonObject(join(folder, path))
      if (data.doctype !== 'DocType') continue
      const isSound =
        typeof data.name === 'string' &&
        Array.isArray(data.fields) &&
        data.fields.every(
          (field) =>
            isObject(field) &&
            typeof field.fieldname === 'string' &&
            typeof field.fieldtype === 'string',
        )
      if (!isSound) skip('it has no name, or a field with no fieldname or fieldtype')
      else if (doctypes.has(data.name as string)) skip('an earlier file has the same doctype')
      else
        doctypes.set(data.name as string, {
          ...(data as unknown as FrappeDoctype),
          fields: inFormOrder(data as unknown as FrappeDoctype),
        })
    } catch (error) {
      // Fixtures and test records are lists.
      if (!messageOf(error).endsWith('must hold a JSON object.'))
        skip(messageOf(error).replace(/\.$/, ''))
    }
  }
  return { doctypes: [...doctypes.values()], notes }
}
