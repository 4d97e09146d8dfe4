/** Puts a caller's values for a row's own columns into its record. */
import { fieldTypeOf } from '../../../schema/field-types/index.ts'
import { defaultValueOf, isEmpty } from '../../../schema/field-types/values.ts'
import { own } from '../../../schema/json.ts'
import { isStamp } from '../../../schema/model/columns.ts'
import { checkValue, reportInvalid } from '../../../schema/validate-record.ts'
import { didYouMean, show } from '../../../schema/wording.ts'
import { STATUS_FIELD } from '../../../schema/workflow.ts'
import type { Column, Table } from '../../database/tables.ts'
import { joinPath, KEYS_OF_A_READ, MAX_UNKNOWN_FIELDS, type Change } from '../changes/change.ts'
import { isSameValue, isServerOwned } from '../changes/column-values.ts'
import type { Write } from '../changes/context.ts'
import { addError, throwErrors } from '../changes/findings.ts'
import { timeOrderedUuid } from '../changes/uuid.ts'

const MAX_UNKNOWN_NAME_LENGTH = 200

/** Why a caller may not set the column, in words that follow its label. */
function whyReadOnly({ table, operation }: Change, column: Column): string | undefined {
  const { field } = column
  if (operation === 'update') {
    if (table.key.includes(column)) return 'is the key of the record, and cannot change'
    if (field.series) return 'is numbered once, and cannot change'
  }
  if (!field.readOnly) return undefined
  const isState = field.fieldname === STATUS_FIELD && table.doctype.workflow
  return isState ? 'changes only by an action of the workflow' : 'is read-only'
}

/**
 * Whether an empty cell of a file changes nothing. Stored empty text stays as it is, and a new row
 * leaves a value that cannot be empty to its default.
 */
function ignoresBlankCell({ before }: Change, { field, notNull }: Column): boolean {
  if (before) return before[field.fieldname] === ''
  return notNull || Boolean(field.required || field.readOnly)
}

/** Whether an import may give a new record a value that is otherwise the server's. */
export function isRestorable({ importing }: Write, { operation }: Change, column: Column): boolean {
  if (!importing?.restores) return false
  const isNew = operation === 'create' || Boolean(importing.completes)
  const isComputedAgain = Boolean(column.field.formula) || (column.isComputed && !column.isIdentity)
  return isNew && !isComputedAgain
}

/**
 * Parses a value into the record. A stored value is accepted as it is, even if today's rules would
 * refuse it.
 */
export function setValue(write: Write, change: Change, { field }: Column, value: unknown): void {
  const { fieldname } = field
  const { before, record, blindFields } = change
  if (before && !blindFields?.has(fieldname) && isSameValue(field, value, before[fieldname])) {
    record[fieldname] = before[fieldname]
    return
  }

  function report(message: string): void {
    const quotesInput = value !== null && value === own(change.data, fieldname)
    addError(write, change, fieldname, message, { quotesInput })
  }

  record[fieldname] = reportInvalid(field, () => checkValue(field, value), report) ?? null
}

function applyDefaults({ transaction }: Write, { table, record }: Change): void {
  for (const { field } of table.columns.values()) {
    if (field.default === undefined || isStamp(field)) continue
    record[field.fieldname] = defaultValueOf(field, transaction.now)
  }
}

/** A table that is not ours keeps its own default for its key. Ours have the stamps that we add. */
function makesOwnUuid(table: Table, { field, hasDefault }: Column): boolean {
  if (fieldTypeOf(field).generatedKey !== 'uuid') return false
  return !hasDefault || table.columns.get('createdAt')?.field.implicit === 'stamp'
}

/**
 * Keys are made here where they can be, so that formulas and hooks see them, and so that they sort
 * in the order of creation. Any other generated key is left to the database.
 */
function fillKey({ table, record }: Change): void {
  for (const column of table.key) {
    const { generated, fieldname } = column.field
    if (!generated || !isEmpty(own(record, fieldname))) continue
    record[fieldname] = makesOwnUuid(table, column) ? timeOrderedUuid() : undefined
  }
}

/** The fields and links that the caller may read or write. A suggestion must name no other. */
function namesKnownToCaller({ session: { access } }: Write, table: Table): string[] {
  const readable = access.tables.find(table.slug)
  const isReadable = (name: string): boolean =>
    readable !== undefined && (readable.columns.has(name) || readable.relations.has(name))
  const names = [...table.columns.keys(), ...table.relations.keys()]
  return names.filter((name) => isReadable(name) || access.mayEverWrite(table, name))
}

/** @param name a key of the data that names no column */
function reportIfUnknown(write: Write, change: Change, name: string): void {
  const { table } = change
  const isKnown =
    table.relations.has(name) ||
    KEYS_OF_A_READ.includes(name) ||
    table.doctype.fields.some((field) => field.fieldname === name)
  if (isKnown) return

  const suggestion = didYouMean(name, namesKnownToCaller(write, table))
  const message = `${table.doctype.label} has no field ${show(name)}.${suggestion}`
  const path = joinPath(change.path, name.slice(0, MAX_UNKNOWN_NAME_LENGTH))
  addError(write, change, name, message, { path, quotesInput: true })
  if (write.findings.size >= MAX_UNKNOWN_FIELDS && !write.importing) throwErrors(write)
}

function applyValue(write: Write, change: Change, column: Column, value: unknown): void {
  const { field } = column
  const { fieldname } = field
  if (value === undefined || (change.fixed && Object.hasOwn(change.fixed, fieldname))) return
  if (write.importing && value === null && ignoresBlankCell(change, column)) return

  const isRestored = isRestorable(write, change, column)
  if (!isRestored && isServerOwned(column)) return
  const reason = isRestored ? undefined : whyReadOnly(change, column)
  if (!reason) {
    setValue(write, change, column, value)
    return
  }

  const isRepeated =
    !change.blindFields?.has(fieldname) && isSameValue(field, value, own(change.record, fieldname))
  const isLeftEmpty = !change.before && isEmpty(value)
  if (isRepeated || isLeftEmpty) return
  addError(write, change, fieldname, `${field.label} ${reason}.`, { quotesInput: true })
}

export function applyValues(write: Write, change: Change): void {
  const isNew = change.operation === 'create'
  if (isNew) applyDefaults(write, change)
  for (const [name, value] of Object.entries(change.data)) {
    const column = change.table.columns.get(name)
    if (column) {
      applyValue(write, change, column, value)
    } else {
      reportIfUnknown(write, change, name)
    }
  }
  Object.assign(change.record, change.fixed)
  if (isNew) fillKey(change)
}
