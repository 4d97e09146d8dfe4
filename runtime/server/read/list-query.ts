/** Checks the arguments of a list, and turns them into a query. */
import { show } from '../../schema/wording.ts'
import type { Session } from '../access/session.ts'
import { countRequestedRows } from '../access/statement.ts'
import { all } from '../conditions/condition.ts'
import { throwInvalidRead } from '../conditions/errors.ts'
import { FilterParser } from '../conditions/filter.ts'
import { Parameters } from '../conditions/parameters.ts'
import { searchColumnsOf, searchCondition, SearchText } from '../conditions/search.ts'
import { ALWAYS, type Condition } from '../conditions/sql-writer.ts'
import type { Table } from '../database/tables.ts'
import { enforceLimit } from '../limits.ts'
import { decodeCursor, resolveOrdering, type Ordering } from './ordering.ts'
import { resolveSelection, type ResolvedSelection } from './selection.ts'

export interface ListArguments {
  filters?: unknown
  search?: string | null
  orderBy?: string | null
  limit?: number | null
  offset?: number | null
  after?: string | null
  options?: unknown
}

/** Which rows a read is about. */
export interface RowSet {
  table: Table
  condition: Condition
  values: unknown[]
}

export interface ListQuery extends RowSet {
  selection: ResolvedSelection
  ordering: Ordering
  limit: number
  offset: number
  /** The sort values in the cursor. */
  after?: (string | null)[]
}

export function checkCount(name: string, value: number): number {
  if (Number.isSafeInteger(value) && value >= 0) return value
  throwInvalidRead(`"${name}" must be a whole number from 0 up, not ${show(value)}.`)
}

/** The size of a page, which is counted against the rows of the request. */
export function resolveLimit(session: Session, input: number | null | undefined): number {
  const limit = checkCount('limit', input ?? session.limits.defaultPageSize)
  enforceLimit(session.limits, 'maxPageSize', limit, 'The page size')
  countRequestedRows(session, limit)
  return limit
}

export function parseRowSet(
  session: Session,
  table: Table,
  { filters, search }: ListArguments,
): RowSet {
  const parameters = new Parameters()
  let condition = ALWAYS
  if (filters !== undefined && filters !== null) {
    condition = new FilterParser(session, parameters).parse(table, filters)
  }
  if (search?.trim()) {
    const text = new SearchText(session, search, parameters)
    condition = all([condition, searchCondition(searchColumnsOf(table), text)])
  }
  return { table, condition, values: parameters.values }
}

export function parseListQuery(session: Session, table: Table, args: ListArguments): ListQuery {
  const ordering = resolveOrdering(session, table, args.orderBy)
  return {
    ...parseRowSet(session, table, args),
    ordering,
    selection: resolveSelection(session, table, args.options, true),
    limit: resolveLimit(session, args.limit),
    offset: checkCount('offset', args.offset ?? 0),
    after: args.after ? decodeCursor(ordering, args.after) : undefined,
  }
}
