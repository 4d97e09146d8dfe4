import { hasColumn } from '../field-types/index.ts'
import { defaultColumnName, fitIdentifier } from '../sql-names.ts'
import { show } from '../wording.ts'
import { createField, locationOf, type Draft } from './draft.ts'
import type { Report } from './problems.ts'
import type { Field } from './types.ts'

/** The position of a child row in its parent's list. Reads can order by it. */
export const POSITION = '_position'

const RESERVED_NAMES = ['_id', '_titles', POSITION, '__proto__']

const STAMPS = [
  { fieldname: 'createdAt', fieldtype: 'Datetime', label: 'Created', default: 'now' },
  { fieldname: 'updatedAt', fieldtype: 'Datetime', label: 'Updated', default: 'now' },
  { fieldname: 'createdBy', fieldtype: 'Data', label: 'Created By' },
] as const

function matchesStamp(field: Field, stamp: (typeof STAMPS)[number]): boolean {
  return field.fieldname === stamp.fieldname && field.fieldtype === stamp.fieldtype
}

function addStamps(draft: Draft): void {
  for (const stamp of STAMPS) {
    const column = defaultColumnName(stamp.fieldname)
    const declared = draft.fields.find(
      (field) => field.fieldname === stamp.fieldname || field.column === column,
    )
    if (!declared) {
      const field = createField({
        ...stamp,
        column,
        readOnly: true,
        hidden: true,
        implicit: 'stamp',
      })
      draft.fields.push(field)
    } else if (matchesStamp(declared, stamp)) {
      // A file may declare a stamp to label it or to list it. Under another name or type, it is an
      // ordinary field.
      Object.assign(declared, { ...stamp, ...declared, readOnly: true })
    }
  }
}

/** Whether the server fills this field with the time or the user. */
export function isStamp(field: Field): boolean {
  return Boolean(field.readOnly) && STAMPS.some((stamp) => matchesStamp(field, stamp))
}

function hasReservedName({ fieldname, column }: Field): boolean {
  return RESERVED_NAMES.includes(fieldname) || /[.,\p{Cc}]/u.test(fieldname) || column === POSITION
}

/** Gives each field its column, checks that none shares a name or a column, and adds stamps. */
export function resolveColumns(draft: Draft, report: Report): void {
  const names = new Set<string>()
  const byColumn = new Map<string, Field>()
  for (const field of draft.fields) {
    const { fieldname } = field
    const location = locationOf(draft, field, 'fieldname')
    field.column = hasColumn(field)
      ? fitIdentifier(field.column ?? defaultColumnName(fieldname))
      : undefined

    const other = field.column ? byColumn.get(field.column) : undefined
    if (names.has(fieldname)) {
      report.error(
        location,
        `The field ${show(fieldname)} is declared twice. Rename or remove one.`,
      )
    } else if (other) {
      report.error(
        location,
        `${show(fieldname)} and ${show(other.fieldname)} would share the column ${show(field.column)}. Rename one, or give it a "column".`,
      )
    }
    if (hasReservedName(field)) {
      report.error(
        location,
        `${show(fieldname)} cannot be a fieldname: dots, commas and ${RESERVED_NAMES.join(', ')} have a meaning in queries. Rename it; "column" can keep the name of its column.`,
      )
    }
    names.add(fieldname)
    if (field.column) byColumn.set(field.column, field)
  }
  addStamps(draft)
}
