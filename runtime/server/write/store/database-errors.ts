import { StonecropError } from '../../../schema/errors.ts'
import { show } from '../../../schema/wording.ts'
import type { Session } from '../../access/session.ts'
import { isPostgresError, quoteTable, type PostgresError } from '../../database/sql.ts'
import type { Column, Table } from '../../database/tables.ts'
import { limitError } from '../../limits.ts'
import { changedColumns, joinPath, type Change } from '../changes/change.ts'
import { refuseFindings, refuseRecord, validationError } from '../changes/disclosure.ts'
import { missingTargetMessage } from '../changes/links.ts'

const UNIQUE = '23505'
const FOREIGN_KEY = '23503'
const RESTRICTED = '23001'
const NOT_NULL = '23502'
const CHECK = '23514'
const INDEX_ROW_TOO_LARGE = '54000'
const RAISED_BY_TRIGGER = 'P0001'

export function notAllowedByDatabaseError(cause?: unknown): StonecropError {
  return new StonecropError('FORBIDDEN', 'The database does not allow this change.', { cause })
}

export function inUseError(label: string, holder: string): StonecropError {
  return new StonecropError(
    'IN_USE',
    `This ${label} cannot be deleted while ${holder} links to it. Change or delete those records first.`,
  )
}

function columnsOf(table: Table | undefined, { constraint, column }: PostgresError): Column[] {
  const names = table?.objects.find((object) => object.name === constraint)?.columns ?? [column]
  return names.flatMap(
    (name) =>
      [...(table?.columns.values() ?? [])].find((candidate) => candidate.name === name) ?? [],
  )
}

/** Postgres names the values, not the row. Of two equal rows the later is the duplicate. */
function findCulprit(
  changes: readonly Change[],
  columns: Column[],
  { detail }: PostgresError,
): Change | undefined {
  return (
    changes.findLast(({ record }) =>
      detail?.includes(
        `=(${columns.map(({ field }) => String(record[field.fieldname])).join(', ')})`,
      ),
    ) ?? (changes.length === 1 ? changes[0] : undefined)
  )
}

function describe(
  error: PostgresError,
  table: Table,
  columns: Column[],
  values: unknown[],
): string {
  const labels = columns.map((column) => column.field.label).join(' and ')
  if (error.code === UNIQUE)
    return `Another ${table.doctype.label} already has the ${labels} ${values.map(show).join(' and ')}.`
  if (error.code === NOT_NULL) return `${labels} is required.`
  if (error.code === INDEX_ROW_TOO_LARGE) return `${labels} is too long for its index. Shorten it.`
  if (error.code === CHECK)
    return `${labels} breaks the rule ${show(error.constraint)} of the database.`
  const target = [...table.relations.values()].find(
    (relation) => relation.direction === 'forward' && relation.from[0] === columns[0],
  )
  return missingTargetMessage(
    columns[0]!,
    target?.table.doctype.label ?? 'record',
    values.length === 1 ? values[0] : values,
  )
}

/**
 * Turns what Postgres refused into an answer that a person can act on. Any other error comes back as it is.
 *
 * @param changes the rows of the statement that failed
 */
export function explainDatabaseError(
  error: unknown,
  { tables, limits }: Session,
  changes: readonly Change[] = [],
): unknown {
  if (!isPostgresError(error)) return error
  const { code, schema = '', table: tableName = '' } = error
  const named = tables.all.filter(
    (candidate) => candidate.sql === quoteTable({ schema, name: tableName }),
  )
  const table = named.find((candidate) => candidate === changes[0]?.table) ?? named[0]
  const columns = columnsOf(table, error)

  if ((code === FOREIGN_KEY || code === RESTRICTED) && changes[0]?.operation === 'delete') {
    return inUseError(
      changes[0].table.doctype.label,
      table
        ? `${table.doctype.label}${columns[0] ? ` (${columns[0].field.label})` : ''}`
        : `the table ${show(tableName)}`,
    )
  }
  if (
    table &&
    columns.length > 0 &&
    [UNIQUE, FOREIGN_KEY, NOT_NULL, CHECK, INDEX_ROW_TOO_LARGE].includes(code)
  ) {
    const culprit = findCulprit(changes, columns, error)
    const blamed =
      columns.find((column) => !culprit?.parent?.relation.to.includes(column)) ?? columns[0]!
    const { fieldname: name, label } = blamed.field
    // For these codes PostgreSQL's message names the constraint, and keeps the values for its detail.
    if (!culprit)
      return validationError(
        { [name]: `${columns[0]!.field.label} was refused: ${error.message}.` },
        error,
      )
    const names = columns.map(({ field }) => field.fieldname)
    return refuseFindings(
      [
        {
          path: joinPath(culprit.path, name),
          change: culprit,
          name,
          message: describe(
            error,
            table,
            columns,
            names.map((each) => culprit.record[each]),
          ),
          quotes: code === UNIQUE || code === FOREIGN_KEY ? names : [],
          withoutValues:
            code === UNIQUE
              ? `Another ${table.doctype.label} already has this ${label}.`
              : undefined,
        },
      ],
      error,
    )
  }
  if (code === '57014')
    return limitError(limits, 'statementMs', 'The time of a statement in this action')
  if (code === '42501') return notAllowedByDatabaseError(error)
  const isAboutValues =
    changes.length > 0
      ? /^2[23]/.test(code) || code === RAISED_BY_TRIGGER || code === INDEX_ROW_TOO_LARGE
      : code.startsWith('23')
  if (!isAboutValues) return error
  // A message of class 22 may quote any value of the statement. What a trigger says is its author's choice.
  const quoted = code.startsWith('22') ? changes : []
  return refuseRecord({
    code: 'VALIDATION',
    message: `The database refused the change: ${error.message}.`,
    quotes: quoted.flatMap((change) =>
      changedColumns(change)
        .filter(({ field }) => !field.implicit)
        .map(({ field }) => ({ change, name: field.fieldname })),
    ),
    withoutValues: 'The database refused a value of this change.',
    cause: error,
  })
}
