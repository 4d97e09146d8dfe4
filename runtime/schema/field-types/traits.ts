/**
 * Questions about a field that its type answers. They go by the declared type, so a Link answers
 * as a Link, whatever the type of its target's key.
 */
import { fieldTypeOf } from './index.ts'

interface AnyField {
  fieldtype: string
  multiple?: boolean
}

/** Whether it holds words that people write, on one line or on many. */
export function isFreeText(field: AnyField): boolean {
  return fieldTypeOf(field).isFreeText === true
}

/** Whether it holds one line of free text, such as a name or a code. */
export function isShortText(field: AnyField): boolean {
  return isFreeText(field) && !isLong(field)
}

/** Whether a value may take many lines. */
export function isLong(field: AnyField): boolean {
  return fieldTypeOf(field).isLong === true
}

/** Whether its `options` are a list of choices. That list may be empty. */
export function hasChoices(field: AnyField): boolean {
  return fieldTypeOf(field).hasChoices === true
}

export function isBoolean(field: AnyField): boolean {
  return fieldTypeOf(field).kind === 'boolean'
}

/** Whether a value is picked from a known set: a choice, a linked record, or yes and no. */
export function isCategory(field: AnyField): boolean {
  return hasChoices(field) || isBoolean(field) || fieldTypeOf(field).kind === 'link'
}

/** Whether a value has parts of its own, as a range or a file has. */
export function isStructure(field: AnyField): boolean {
  return fieldTypeOf(field).kind === 'structure'
}

/** Whether the server can order rows by it. */
export function isSortable(field: AnyField): boolean {
  return !field.multiple && !isStructure(field)
}

/** Whether a value names a day of the calendar, with or without a time. */
export function hasDate(field: AnyField): boolean {
  return fieldTypeOf(field).hasDate === true
}

/** Whether a value names a time of day, with or without a date. */
export function hasTime(field: AnyField): boolean {
  return fieldTypeOf(field).hasTime === true
}

export function hasDateAndTime(field: AnyField): boolean {
  return hasDate(field) && hasTime(field)
}

export function holdsFiles(field: AnyField): boolean {
  return fieldTypeOf(field).holdsFiles === true
}

export function holdsAnyJson(field: AnyField): boolean {
  return fieldTypeOf(field).holdsAnyJson === true
}

/** What the field holds when nothing was entered: null, or false for a single checkbox. */
export function blankValueOf(field: AnyField): unknown {
  if (field.multiple) return null
  return fieldTypeOf(field).blankValue ?? null
}
