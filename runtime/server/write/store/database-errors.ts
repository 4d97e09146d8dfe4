/** Turns what PostgreSQL refused into an answer that a person can act on. */
import { StonecropError } from '../../../schema/errors.ts'
import { show } from '../../../schema/wording.ts'
import type { Session } from '../../access/session.ts'
import {
  isPostgresError,
  QUERY_CANCELED,
  quoteTable,
  UNIQUE_VIOLATION,
  type PostgresError,
} from '../../database/sql.ts'
import type { Column, Table, Tables } from '../../database/tables.ts'
import { limitError } from '../../limits.ts'
import { changedColumns, joinPath, type Change } from '../changes/change.ts'
import {
  refuseFindings,
  refuseRecord,
  validationError,
  type FieldOfRow,
  type Finding,
} from '../changes/disclosure.ts'
import { missingTargetMessage } from '../changes/links.ts'

const DATA_EXCEPTION_CLASS = '22'
const CONSTRAINT_CLASS = '23'
const RESTRICTED = '23001'
const NOT_NULL = '23502'
const FOREIGN_KEY = '23503'
const CHECK = '23514'
const NO_PRIVILEGE = '42501'
const INDEX_ROW_TOO_LARGE = '54000'
const RAISED_BY_TRIGGER = 'P0001'

const CODES_ABOUT_COLUMNS = [UNIQUE_VIOLATION, FOREIGN_KEY, NOT_NULL, CHECK, INDEX_ROW_TOO_LARGE]

/** An error that names columns of one of our tables. */
interface Violation {
  error: PostgresError
  table: Table
  columns: [Column, ...Column[]]
}

export function notAllowedByDatabaseError(cause?: unknown): StonecropError {
  return new StonecropError('FORBIDDEN', 'The database does not allow this change.', { cause })
}

export function inUseError(label: string, holder: string): StonecropError {
  return new StonecropError(
    'IN_USE',
    `This ${label} cannot be deleted while ${holder} links to it. Change or delete those records first.`,
  )
}

/** Several doctypes may stand on one table. That of the failed statement is preferred. */
function findTable(tables: Tables, error: PostgresError, preferred?: Table): Table | undefined {
  const sql = quoteTable({ schema: error.schema ?? '', name: error.table ?? '' })
  const named = tables.all.filter((table) => table.sql === sql)
  return named.find((table) => table === preferred) ?? named[0]
}

function findColumns(table: Table, error: PostgresError): Column[] {
  const constraint = table.objects.find((object) => object.name === error.constraint)
  const names = constraint?.columns ?? [error.column]
  const columns = [...table.columns.values()]
  return names.flatMap((name) => columns.find((column) => column.name === name) ?? [])
}

/** PostgreSQL names the values, and not the row. Of two equal rows, the later is the duplicate. */
function findCulprit(
  { error, columns }: Violation,
  changes: readonly Change[],
): Change | undefined {
  if (changes.length === 1) return changes[0]
  return changes.findLast(({ record }) => {
    const values = columns.map(({ field }) => String(record[field.fieldname]))
    return error.detail?.includes(`=(${values.join(', ')})`)
  })
}

function describeViolation({ error, table, columns }: Violation, values: unknown[]): string {
  const labels = columns.map((column) => column.field.label).join(' and ')
  switch (error.code) {
    case UNIQUE_VIOLATION:
      return `Another ${table.doctype.label} already has the ${labels} ${values.map(show).join(' and ')}.`
    case NOT_NULL:
      return `${labels} is required.`
    case INDEX_ROW_TOO_LARGE:
      return `${labels} is too long for its index. Shorten it.`
    case CHECK:
      return `${labels} breaks the rule ${show(error.constraint)} of the database.`
    default: {
      const [column] = columns
      const link = [...table.relations.values()].find(
        (relation) => relation.direction === 'forward' && relation.from[0] === column,
      )
      const target = link?.table.doctype.label ?? 'record'
      return missingTargetMessage(column, target, values.length === 1 ? values[0] : values)
    }
  }
}

function explainViolation(violation: Violation, changes: readonly Change[]): StonecropError {
  const { error, table, columns } = violation
  const [firstColumn] = columns
  const culprit = findCulprit(violation, changes)
  if (!culprit) {
    // For these codes, PostgreSQL's message names the constraint and keeps the values for its
    // detail.
    const { fieldname, label } = firstColumn.field
    return validationError({ [fieldname]: `${label} was refused: ${error.message}.` }, error)
  }

  // The key of the parent is not the caller's to mend.
  const blamed = columns.find((column) => !culprit.parent?.relation.to.includes(column))
  const { fieldname, label } = (blamed ?? firstColumn).field
  const names = columns.map(({ field }) => field.fieldname)
  const values = names.map((name) => culprit.record[name])
  const finding: Finding = {
    path: joinPath(culprit.path, fieldname),
    change: culprit,
    name: fieldname,
    message: describeViolation(violation, values),
    quotes: error.code === UNIQUE_VIOLATION || error.code === FOREIGN_KEY ? names : [],
  }
  if (error.code === UNIQUE_VIOLATION) {
    finding.withoutValues = `Another ${table.doctype.label} already has this ${label}.`
  }
  return refuseFindings([finding], error)
}

/** Names the doctype and the field that still link to a deleted record. */
function describeHolder(error: PostgresError, table: Table | undefined): string {
  if (!table) return `the table ${show(error.table ?? '')}`
  const [column] = findColumns(table, error)
  return column ? `${table.doctype.label} (${column.field.label})` : table.doctype.label
}

/** Outside a statement that writes rows, only a deferred constraint is the caller's doing. */
function isAboutValues({ code }: PostgresError, changes: readonly Change[]): boolean {
  if (code.startsWith(CONSTRAINT_CLASS)) return true
  if (changes.length === 0) return false
  return (
    code.startsWith(DATA_EXCEPTION_CLASS) || [RAISED_BY_TRIGGER, INDEX_ROW_TOO_LARGE].includes(code)
  )
}

function writtenFieldsOf(change: Change): FieldOfRow[] {
  return changedColumns(change)
    .filter(({ field }) => !field.implicit)
    .map(({ field }) => ({ change, name: field.fieldname }))
}

function explainRefusedValues(error: PostgresError, changes: readonly Change[]): StonecropError {
  // A data exception may quote any value of the statement. What a trigger says is its author's
  // choice.
  const mayQuoteValues = error.code.startsWith(DATA_EXCEPTION_CLASS)
  return refuseRecord({
    code: 'VALIDATION',
    message: `The database refused the change: ${error.message}.`,
    quotes: mayQuoteValues ? changes.flatMap(writtenFieldsOf) : [],
    withoutValues: 'The database refused a value of this change.',
    cause: error,
  })
}

/**
 * Any error that is not the caller's doing comes back as it is.
 *
 * @param changes the rows of the statement that failed
 */
export function explainDatabaseError(
  error: unknown,
  { tables, limits }: Session,
  changes: readonly Change[] = [],
): unknown {
  if (!isPostgresError(error)) return error
  const { code } = error
  const [firstChange] = changes
  const table = findTable(tables, error, firstChange?.table)

  if ((code === FOREIGN_KEY || code === RESTRICTED) && firstChange?.operation === 'delete') {
    return inUseError(firstChange.table.doctype.label, describeHolder(error, table))
  }
  if (table && CODES_ABOUT_COLUMNS.includes(code)) {
    const [column, ...others] = findColumns(table, error)
    if (column) return explainViolation({ error, table, columns: [column, ...others] }, changes)
  }
  if (code === QUERY_CANCELED) {
    return limitError(limits, 'statementMs', 'The time of a statement in this action')
  }
  if (code === NO_PRIVILEGE) return notAllowedByDatabaseError(error)
  return isAboutValues(error, changes) ? explainRefusedValues(error, changes) : error
}
