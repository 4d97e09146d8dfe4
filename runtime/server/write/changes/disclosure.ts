/**
 * What a refusal may say to a caller. The pipeline sees rows whole, so each of its messages states
 * which values it quotes, and is worded anew for whoever receives it. Every error passes
 * `discloseError` on its way out of an action.
 */
import { StonecropError, type ErrorCode, type FieldErrors } from '../../../schema/errors.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import type { Field } from '../../../schema/model/types.ts'
import type { Access } from '../../access/access.ts'
import type { Session } from '../../access/session.ts'
import { log } from '../../log.ts'
import type { Change } from './change.ts'
import {
  grantOf,
  isCallersValue,
  knowsField,
  mayReadField,
  maySeePath,
  maySeeValue,
} from './visibility.ts'

/** One field or link of one row. */
export interface FieldOfRow {
  change: Change
  name: string
}

interface PathMessage {
  path: string
  message: string
}

/** Something that is wrong with one field or link of a row. */
export interface Finding extends FieldOfRow, PathMessage {
  /** The fields of the row whose values the message gives away. */
  quotes: readonly string[]
  /** The message quotes a value as the row's `data` has it. */
  quotesInput?: boolean
  /** The message for a caller who knows the field but may not see those values. */
  withoutValues?: string
}

/** A refusal that is about a whole record, and not about one of its fields. */
interface RecordRefusal {
  /** The row that it is about, if that is known. */
  path?: string
  code: ErrorCode
  message: string
  /** The fields whose values the message gives away. */
  quotes: readonly FieldOfRow[]
  withoutValues: string
  cause?: unknown
}

/** Words an error for one caller. */
type Wording = (access: Access) => StonecropError

const HIDDEN_FIELD: PathMessage = {
  path: '',
  message: 'A field that you may not read would not be valid.',
}
const MAX_SUMMED_UP_MESSAGES = 3

const wordings = new WeakMap<object, Wording>()
/** For the errors of reads and actions that the app's code made: as whom it made them. */
const actors = new WeakMap<object, Access>()

function withWording(error: StonecropError, wording: Wording): StonecropError {
  wordings.set(error, wording)
  return error
}

/** A message that is made from the field's definition alone. */
function describeRules(field: Pick<Field, 'label' | 'min' | 'max' | 'pattern'>): string {
  const rules: string[] = []
  if (field.min !== undefined) rules.push(`the minimum ${field.min}`)
  if (field.max !== undefined) rules.push(`the maximum ${field.max}`)
  if (field.pattern !== undefined) rules.push(`the pattern ${field.pattern}`)
  const problem = `${field.label} would not be valid.`
  return rules.length > 0 ? `${problem} It has ${rules.join(' and ')}.` : problem
}

function wordFinding(access: Access, finding: Finding): PathMessage {
  const { path, change, name, quotes, quotesInput, withoutValues } = finding
  if (quotesInput && grantOf(access, change)) return finding
  if (!knowsField(access, change, name)) return HIDDEN_FIELD
  if (quotes.every((quoted) => maySeeValue(access, change, quoted))) return finding

  const { columns, relations } = change.table
  const field = columns.get(name)?.field ?? relations.get(name) ?? { label: name }
  return { path, message: withoutValues ?? describeRules(field) }
}

export function validationError(fieldErrors: FieldErrors, cause?: unknown): StonecropError {
  const messages = [...new Set(Object.values(fieldErrors))]
  const sentences = messages.slice(0, MAX_SUMMED_UP_MESSAGES)
  const restCount = messages.length - sentences.length
  if (restCount > 0) sentences.push(`And ${restCount} more.`)
  return new StonecropError('VALIDATION', sentences.join(' '), { fieldErrors, cause })
}

function toFieldErrors(findings: readonly PathMessage[]): FieldErrors {
  return Object.fromEntries(findings.map(({ path, message }) => [path, message]))
}

export function refuseFindings(findings: readonly Finding[], cause?: unknown): StonecropError {
  return withWording(validationError(toFieldErrors(findings), cause), (access) => {
    const worded = findings.map((finding) => wordFinding(access, finding))
    return validationError(toFieldErrors(worded), cause)
  })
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

export function refuseRecord(refusal: RecordRefusal): StonecropError {
  const { path = '', code, message, quotes, withoutValues, cause } = refusal
  return withWording(errorAt(path, code, message, cause), (access) => {
    const maySeeAll = quotes.every(
      ({ change, name }) => !change.blindFields?.has(name) && maySeePath(access, change, [name]),
    )
    return errorAt(path, code, maySeeAll ? message : withoutValues, cause)
  })
}

/** The row and the field that a path such as `items.2.qty` names. */
function locate(change: Change, path: readonly string[]): FieldOfRow {
  const [name = '', ...rest] = path
  const relation = change.table.relations.get(name)
  if (!relation) return { change, name }
  const rowIndex = relation.many ? Number(rest[0]) : 0
  const pathInRow = relation.many ? rest.slice(1) : rest
  const child = change.children.get(relation)?.[rowIndex]
  return child && pathInRow.length > 0 ? locate(child, pathInRow) : { change, name }
}

/** What the app's code says of a field that has a value is taken to quote that value. */
function toAppFinding(change: Change, path: string, message: string): Finding {
  const subject = locate(change, path.split('.'))
  const { table, before, record } = subject.change
  const hasValue =
    table.columns.has(subject.name) && (before !== undefined || !isEmpty(record[subject.name]))
  return { ...subject, path, message, quotes: hasValue ? [subject.name] : [] }
}

function isAboutHiddenField(access: Access, { change, name, quotes }: Finding): boolean {
  const { columns, relations } = change.table
  if (!columns.has(name) && !relations.has(name)) return false
  const isVisible = (quoted: string): boolean =>
    isCallersValue(access, change, quoted) || mayReadField(access, change, quoted)
  return !knowsField(access, change, name) || !quotes.every(isVisible)
}

/**
 * For an error that a handler or a hook throws. Its words are the app's own choice, so only what it
 * says about a field that the caller may not read is held back.
 */
export function markAsAppError(error: unknown, change: Change): unknown {
  if (!(error instanceof StonecropError) || wordings.has(error) || actors.has(error)) return error
  const findings = Object.entries(error.fieldErrors ?? {}).map(([path, message]) =>
    toAppFinding(change, path, message),
  )
  return withWording(error, (access) => {
    const shown = findings.map((finding) =>
      isAboutHiddenField(access, finding) ? HIDDEN_FIELD : finding,
    )
    if (!shown.includes(HIDDEN_FIELD)) return error
    const fieldErrors = toFieldErrors(shown)
    // A summary, such as that of `validateFieldTypes`, repeats what is said of each field.
    const isSummary = findings.some(({ message }) => error.message.includes(message))
    if (isSummary) return validationError(fieldErrors)
    return new StonecropError(error.code, error.message, { fieldErrors })
  })
}

/**
 * For the error of a read or an action that the app's code made. If it acted as another user, the
 * error is about input that the caller never saw.
 */
export function noteActor(error: unknown, { access }: Session): unknown {
  if (error instanceof StonecropError && !actors.has(error)) actors.set(error, access)
  return error
}

/**
 * The error as the session's user may read it. Any but a `StonecropError` is masked later, for
 * everybody.
 */
export function discloseError(error: unknown, session: Session): unknown {
  const { access } = session
  if (!(error instanceof StonecropError) || access.isUnrestricted) return error
  const wording = wordings.get(error)
  if (wording) return withWording(wording(access), wording)

  const actor = actors.get(error) ?? access
  if (actor === access) return error
  log.warn(`A handler or a hook was refused while it acted as another user: ${error.message}`)
  const message =
    "This depends on another record, and that part was refused. The server's log has the reason."
  return noteActor(new StonecropError(error.code, message, { cause: error }), session)
}
