import { fieldTypeOf } from '../../../schema/field-types/index.ts'
import { defaultValueOf, isEmpty } from '../../../schema/field-types/values.ts'
import { own } from '../../../schema/json.ts'
import { isStamp } from '../../../schema/model/columns.ts'
import { checkValue, reportInvalid } from '../../../schema/validate-record.ts'
import { didYouMean, show } from '../../../schema/wording.ts'
import type { Column } from '../../database/tables.ts'
import { joinPath, KEYS_OF_A_READ, MAX_UNKNOWN_FIELDS, type Change } from '../changes/change.ts'
import { isSameValue, isServerOwned } from '../changes/column-values.ts'
import type { Write } from '../changes/context.ts'
import { addError, throwErrors } from '../changes/findings.ts'
import { timeOrderedUuid } from '../changes/uuid.ts'

const MAX_UNKNOWN_NAME_LENGTH = 200

function whyFixed({ table, operation }: Change, column: Column): string | undefined {
  const { field } = column
  if (operation === 'update' && table.key.includes(column))
    return 'is the key of the record, and cannot change'
  if (operation === 'update' && field.series) return 'is numbered once, and cannot change'
  if (!field.readOnly) return undefined
  return field.fieldname === 'status' && table.doctype.workflow
    ? 'changes only by an action of the workflow'
    : 'is read-only'
}

/** In a file, an empty cell leaves a value that cannot be empty to its default, and empty text as it is. */
function isBlankCell({ before }: Change, { field, notNull }: Column, value: unknown): boolean {
  return (
    value === null &&
    (before ? before[field.fieldname] === '' : notNull || Boolean(field.required || field.readOnly))
  )
}

/** Whether an import may give a new record a value that is otherwise the server's. What is computed is always computed again. */
export function isRestorable(
  { importing }: Write,
  { operation }: Change,
  { field, isComputed, isIdentity }: Column,
): boolean {
  return (
    Boolean(importing?.restores) &&
    (operation === 'create' || Boolean(importing?.completes)) &&
    !field.formula &&
    (!isComputed || isIdentity)
  )
}

/** Parses a value into the record. One that is stored already is accepted as it is, even if today's rules would refuse it. */
export function setValue(write: Write, change: Change, { field }: Column, value: unknown): void {
  const { fieldname } = field
  const isStored =
    change.before !== undefined &&
    !change.blindFields?.has(fieldname) &&
    isSameValue(field, value, change.before[fieldname])
  const report = (message: string): void =>
    addError(write, change, fieldname, message, {
      quotesInput: value !== null && value === own(change.data, fieldname),
    })
  change.record[fieldname] = isStored
    ? change.before![fieldname]
    : (reportInvalid(field, () => checkValue(field, value), report) ?? null)
}

function applyDefaults({ transaction }: Write, { table, record }: Change): void {
  for (const { field } of table.columns.values()) {
    if (field.default !== undefined && !isStamp(field))
      record[field.fieldname] = defaultValueOf(field, transaction.now)
  }
}

/** Keys are made here where they can be, so that formulas and hooks see them, and so that they keep the order of creation. */
function fillKey({ table, record }: Change): void {
  for (const { field, hasDefault } of table.key.filter(
    (column) => column.field.generated && isEmpty(own(record, column.field.fieldname)),
  )) {
    const isOurs =
      fieldTypeOf(field).generatedKey === 'uuid' &&
      (!hasDefault || table.columns.get('createdAt')?.field.implicit === 'stamp')
    record[field.fieldname] = isOurs ? timeOrderedUuid() : undefined
  }
}

function reportUnknownField(write: Write, change: Change, name: string): void {
  const { table } = change
  // The suggestion must not name a field that the caller may neither read nor write.
  const { access } = write.session
  const readable = access.tables.find(table.slug)
  const members = [...table.columns.keys(), ...table.relations.keys()]
  const known = members.filter(
    (member) =>
      readable?.columns.has(member) ||
      readable?.relations.has(member) ||
      access.mayEverWrite(table, member),
  )
  const path = joinPath(change.path, name.slice(0, MAX_UNKNOWN_NAME_LENGTH))
  addError(
    write,
    change,
    name,
    `${table.doctype.label} has no field ${show(name)}.${didYouMean(name, known)}`,
    { path, quotesInput: true },
  )
  if (write.findings.size >= MAX_UNKNOWN_FIELDS && !write.importing) throwErrors(write)
}

/** Puts the caller's values for the row's own columns into its record. */
export function applyValues(write: Write, change: Change): void {
  const { table, data, record, fixed } = change
  if (change.operation === 'create') applyDefaults(write, change)
  for (const [name, value] of Object.entries(data)) {
    const column = table.columns.get(name)
    if (!column) {
      const isKnown =
        table.relations.has(name) ||
        KEYS_OF_A_READ.includes(name) ||
        table.doctype.fields.some((field) => field.fieldname === name)
      if (!isKnown) reportUnknownField(write, change, name)
      continue
    }
    if (
      value === undefined ||
      Object.hasOwn(fixed ?? {}, name) ||
      (write.importing && isBlankCell(change, column, value))
    )
      continue
    const isRestored = isRestorable(write, change, column)
    if (isServerOwned(column) && !isRestored) continue
    const reason = isRestored ? undefined : whyFixed(change, column)
    if (!reason) {
      setValue(write, change, column, value)
      continue
    }
    const isRepeated =
      !change.blindFields?.has(name) && isSameValue(column.field, value, own(record, name))
    if (!isRepeated && (change.before || !isEmpty(value)))
      addError(write, change, name, `${column.field.label} ${reason}.`, { quotesInput: true })
  }
  Object.assign(record, fixed)
  if (change.operation === 'create') fillKey(change)
}
