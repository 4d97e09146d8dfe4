/**
 * A draft is a record as it is being edited. Its rows are frozen, so a row that is still the same
 * object is known to be unchanged.
 */
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { blankValueOf, hasDateAndTime } from '../../schema/field-types/traits.ts'
import { defaultValueOf } from '../../schema/field-types/values.ts'
import { isSameJson, own, type JsonObject } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import { ownedLinksOf, type MetaLink, type Metas } from '../meta.ts'
import { isContainer } from '../paths.ts'

/** A value that both the user and somebody else have changed. */
export interface Conflict {
  /** The path of the value within the record, such as `items.2.qty`. */
  path: string
  field: Field
  /** The record or row that holds the user's value. */
  mine: JsonObject
  /** The record or row that holds the other person's value. */
  theirs: JsonObject
}

/** A deeply frozen copy, which shares whatever is frozen already. */
export function freeze<Value>(value: Value): Value {
  if (!isContainer(value) || Object.isFrozen(value) || value instanceof Date) return value
  if (Array.isArray(value)) return Object.freeze(value.map(freeze)) as Value
  const entries = Object.entries(value).map(([key, inner]) => [key, freeze(inner)])
  return Object.freeze(Object.fromEntries(entries))
}

const isEditable = (field: Field): boolean =>
  Boolean(field.column) && !field.readOnly && !field.formula

/** The links to those child tables whose doctypes are loaded. */
export const childLinksOf = (meta: ResolvedDoctypeMeta, metas: Metas): MetaLink[] =>
  ownedLinksOf(meta).filter((link) => metas[link.target])

/** The editable fields whose values differ between two versions. Child tables are left out. */
export function editedFields(
  meta: ResolvedDoctypeMeta,
  stored: JsonObject | undefined,
  draft: JsonObject,
): Field[] {
  if (stored === draft) return []
  const hasChanged = ({ fieldname }: Field): boolean =>
    !isSameJson(own(stored, fieldname), own(draft, fieldname))
  return meta.fields.filter((field) => isEditable(field) && hasChanged(field))
}

/** A field's default. One such as "today" means the user's day, which may not be the day in UTC. */
function startingValueOf(field: Field): unknown {
  const now = new Date()
  const options = field.options as { timezone?: boolean } | undefined
  const isWallClock = !hasDateAndTime(field) || options?.timezone === false
  if (!isWallClock) return defaultValueOf(field, now)
  const localNow = new Date(now.getTime() - now.getTimezoneOffset() * 60_000)
  return defaultValueOf(field, localNow)
}

const hasDefault = (field: Field): boolean =>
  field.default !== undefined && field.implicit !== 'stamp'

/** Whether a field with no default still starts with a value, as a checkbox starts as false. */
const startsBlank = (field: Field): boolean =>
  blankValueOf(field) !== null && field.default === undefined && !field.fetchFrom

/** A new record, with its defaults and empty child tables. */
export function createDraft(meta: ResolvedDoctypeMeta): JsonObject {
  const defaults = meta.fields
    .filter(hasDefault)
    .map((field) => [field.fieldname, startingValueOf(field)])
  const blanks = meta.fields
    .filter(startsBlank)
    .map((field) => [field.fieldname, blankValueOf(field)])
  const childTables = ownedLinksOf(meta).map((link) => [link.name, link.many ? [] : null])
  return Object.fromEntries([...defaults, ...blanks, ...childTables])
}
