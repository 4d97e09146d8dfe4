/**
 * What a refusal may say to a caller. The write pipeline sees rows whole, so each of its messages states which values it
 * quotes, and is worded anew for whoever receives it. Every error passes `discloseError` on its way out of an action.
 */
import { StonecropError, type ErrorCode, type FieldErrors } from '../../../schema/errors.ts'
import { compileExpression } from '../../../schema/expression/compile.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import { isSameJson, own } from '../../../schema/json.ts'
import type { Field } from '../../../schema/model/types.ts'
import type { Access } from '../../access/access.ts'
import { covers, READ, type Rule } from '../../access/rule.ts'
import type { Session } from '../../access/session.ts'
import { ALWAYS } from '../../conditions/sql-writer.ts'
import { log } from '../../log.ts'
import type { Change } from './change.ts'
import { isSameValue, isServerOwned } from './column-values.ts'

/** Something that is wrong with one field or link of a row. */
export interface Finding {
  path: string
  change: Change
  name: string
  message: string
  /** The fields of the row whose values the message gives away. */
  quotes: readonly string[]
  /** It quotes a value as the row's `data` has it. */
  quotesInput?: boolean
  /** The message for a caller who knows the field but may not see those values. */
  withoutValues?: string
}

type Wording = (access: Access) => StonecropError

const HIDDEN_FIELD_MESSAGE = 'A field that you may not read would not be valid.'
const MAX_SUMMED_UP_MESSAGES = 3

const wordings = new WeakMap<object, Wording>()
/** For errors of reads and actions that the app's code made: as whom it made them. */
const actors = new WeakMap<object, Access>()

/** The rules by which a caller surely reads a row. Those of a new row are not tested yet, and so count only for what they all allow. */
function readingRulesOf(access: Access, change: Change): Rule[] {
  const { grant, parent, table, before } = change
  if (grant?.access === access) {
    const except = grant.reading.flatMap((rule) => rule.except)
    return before
      ? grant.reading
      : grant.reading.map((rule) =>
          rule.condition === ALWAYS && !parent ? rule : { ...rule, except },
        )
  }
  const rules = parent
    ? access.inherit(
        readingRulesOf(access, parent.change),
        parent.change.table,
        parent.relation.name,
        READ,
      )
    : access.rulesOf(table, READ)
  return rules.filter((rule) => rule.condition === ALWAYS)
}

function isCallersValue(
  access: Access,
  { grant, table, data, record }: Change,
  name: string,
): boolean {
  const column = table.columns.get(name)
  if (grant?.access !== access || !column || !grant.edited.includes(name)) return false
  return isSameValue(column.field, own(data, name), own(record, name))
}

function maySeeFetchSource(access: Access, change: Change, fetchFrom: string): boolean {
  const [linkName = '', sourceName = ''] = fetchFrom.split('.')
  const relation = access.tables.find(change.table.slug)?.relations.get(linkName)
  const source = relation?.table.columns.get(sourceName)
  const isKnownToBeEmpty = (name: string): boolean =>
    maySeeValue(access, change, name) && isEmpty(change.record[name])
  if (change.table.relations.get(linkName)?.sourceFields.every(isKnownToBeEmpty)) return true
  if (!relation || !source || access.maskOf(source)) return false
  // A link that the caller sets is checked to lead to a row that they may read.
  return (
    access.readableRows(relation.table) === ALWAYS ||
    relation.sourceFields.every((name) => isCallersValue(access, change, name))
  )
}

function maySeePath(
  access: Access,
  change: Change,
  [name = '', ...rest]: readonly string[],
): boolean {
  const relation = change.table.relations.get(name)
  if (!relation?.owned) return maySeeValue(access, change, name)
  const inner = rest.filter((part) => !/^\d+$/.test(part) && part !== 'length')
  const maySeeRow = (child: Change): boolean =>
    inner.length > 0 ? maySeePath(access, child, inner) : readingRulesOf(access, child).length > 0
  return (
    covers(readingRulesOf(access, change), name) &&
    (change.children.get(relation) ?? []).every(maySeeRow)
  )
}

/** A value that is refused is never stored, so what it was computed from must be readable too. */
function maySeeValue(access: Access, change: Change, name: string): boolean {
  if (isCallersValue(access, change, name)) return true
  if (!covers(readingRulesOf(access, change), name)) return false
  const { formula, fetchFrom } = change.table.columns.get(name)?.field ?? {}
  if (formula)
    return compileExpression(formula).paths.every((path) => maySeePath(access, change, path))
  const isStored =
    change.before !== undefined &&
    change.record[name] !== null &&
    isSameJson(change.record[name], change.before[name])
  return !fetchFrom || isStored || maySeeFetchSource(access, change, fetchFrom)
}

/** Whether the caller may read the field on this row, or may fill it in. */
function knowsField(access: Access, change: Change, name: string): boolean {
  const { grant, table } = change
  const column = table.columns.get(name)
  const mayWrite =
    grant?.access === access && covers(grant.editing, name) && !(column && isServerOwned(column))
  return mayWrite || covers(readingRulesOf(access, change), name)
}

/** Made from the field's definition alone. */
function describeRules({
  label,
  min,
  max,
  pattern,
}: Pick<Field, 'label' | 'min' | 'max' | 'pattern'>): string {
  const rules = [
    ...(min === undefined ? [] : [`the minimum ${min}`]),
    ...(max === undefined ? [] : [`the maximum ${max}`]),
    ...(pattern === undefined ? [] : [`the pattern ${pattern}`]),
  ]
  return `${label} would not be valid.${rules.length > 0 ? ` It has ${rules.join(' and ')}.` : ''}`
}

function wordFinding(access: Access, finding: Finding): Pick<Finding, 'path' | 'message'> {
  const { path, change, name, quotes, quotesInput, withoutValues } = finding
  if (quotesInput && change.grant?.access === access) return finding
  if (!knowsField(access, change, name)) return { path: '', message: HIDDEN_FIELD_MESSAGE }
  if (quotes.every((quoted) => maySeeValue(access, change, quoted))) return finding
  const field = change.table.columns.get(name)?.field ??
    change.table.relations.get(name) ?? { label: name }
  return { path, message: withoutValues ?? describeRules(field) }
}

function withWording(error: StonecropError, wording: Wording): StonecropError {
  wordings.set(error, wording)
  return error
}

export function validationError(fieldErrors: FieldErrors, cause?: unknown): StonecropError {
  const messages = [...new Set(Object.values(fieldErrors))]
  const rest = messages.length - MAX_SUMMED_UP_MESSAGES
  const summary =
    messages.slice(0, MAX_SUMMED_UP_MESSAGES).join(' ') + (rest > 0 ? ` And ${rest} more.` : '')
  return new StonecropError('VALIDATION', summary, { fieldErrors, cause })
}

const toFieldErrors = (findings: readonly Pick<Finding, 'path' | 'message'>[]): FieldErrors =>
  Object.fromEntries(findings.map(({ path, message }) => [path, message]))

export function refuseFindings(findings: readonly Finding[], cause?: unknown): StonecropError {
  const wordFor: Wording = (access) =>
    validationError(toFieldErrors(findings.map((finding) => wordFinding(access, finding))), cause)
  return withWording(validationError(toFieldErrors(findings), cause), wordFor)
}

/** An error about one row. Where an action has several, `fieldErrors` says which. */
export function errorAt(
  path: string,
  code: ErrorCode,
  message: string,
  cause?: unknown,
): StonecropError {
  const fieldErrors = path ? { [path]: message } : undefined
  return new StonecropError(code, message, { fieldErrors, cause })
}

interface RecordRefusal {
  /** The row that it is about, if that is known. */
  path?: string
  code: ErrorCode
  message: string
  /** The rows and fields whose values the message gives away. */
  quotes: readonly { change: Change; name: string }[]
  withoutValues: string
  cause?: unknown
}

/** A refusal that is about a whole record, and not about one of its fields. */
export function refuseRecord({
  path = '',
  code,
  message,
  quotes,
  withoutValues,
  cause,
}: RecordRefusal): StonecropError {
  return withWording(errorAt(path, code, message, cause), (access) => {
    const maySeeAll = quotes.every(
      ({ change, name }) => !change.blindFields?.has(name) && maySeePath(access, change, [name]),
    )
    return errorAt(path, code, maySeeAll ? message : withoutValues, cause)
  })
}

/** The row and the field that a path such as `items.2.qty` names. */
function locate(
  change: Change,
  [name = '', ...rest]: readonly string[],
): { change: Change; name: string } {
  const relation = change.table.relations.get(name)
  const children = relation && change.children.get(relation)
  const child = relation?.many ? children?.[Number(rest[0])] : children?.[0]
  const below = relation?.many ? rest.slice(1) : rest
  return child && below.length > 0 ? locate(child, below) : { change, name }
}

/** The words of a handler or a hook are the app's own choice. Only what it says about a field that the caller may not read is held back. */
export function markAsAppError(error: unknown, change: Change): unknown {
  if (!(error instanceof StonecropError) || wordings.has(error) || actors.has(error)) return error
  const findings = Object.entries(error.fieldErrors ?? {}).map(([path, message]): Finding => {
    const subject = locate(change, path.split('.'))
    const { table, before, record } = subject.change
    const hasValue =
      table.columns.has(subject.name) && (before !== undefined || !isEmpty(record[subject.name]))
    return { ...subject, path, message, quotes: hasValue ? [subject.name] : [] }
  })
  const isMember = ({ change: { table }, name }: Finding): boolean =>
    table.columns.has(name) || table.relations.has(name)
  const isHidden = (access: Access, finding: Finding): boolean => {
    if (!isMember(finding)) return false
    const isOpen = (name: string): boolean =>
      isCallersValue(access, finding.change, name) ||
      covers(readingRulesOf(access, finding.change), name)
    return !knowsField(access, finding.change, finding.name) || !finding.quotes.every(isOpen)
  }
  return withWording(error, (access) => {
    if (!findings.some((finding) => isHidden(access, finding))) return error
    const shown = findings.map((finding) =>
      isHidden(access, finding) ? { path: '', message: HIDDEN_FIELD_MESSAGE } : finding,
    )
    // The summary of `validateFieldTypes` repeats what it says of each field.
    const isSummary = findings.some(({ message }) => error.message.includes(message))
    const fieldErrors = toFieldErrors(shown)
    return isSummary
      ? validationError(fieldErrors)
      : new StonecropError(error.code, error.message, { fieldErrors })
  })
}

/** For the error of a read or an action that the app's code made. If that was as another user, it is about input that the caller never saw. */
export function noteActor(error: unknown, { access }: Session): unknown {
  if (error instanceof StonecropError && !actors.has(error)) actors.set(error, access)
  return error
}

/** The error as this session's user may read it. Any error but a `StonecropError` is masked later, whoever asks. */
export function discloseError(error: unknown, session: Session): unknown {
  const { access } = session
  if (!(error instanceof StonecropError) || access.isUnrestricted) return error
  const wording = wordings.get(error)
  if (wording) return withWording(wording(access), wording)
  if ((actors.get(error) ?? access) === access) return error
  log.warn(`A handler or a hook was refused while it acted as another user: ${error.message}`)
  const message =
    "This depends on another record, and that part was refused. The server's log has the reason."
  return noteActor(new StonecropError(error.code, message, { cause: error }), session)
}
