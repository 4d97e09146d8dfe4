import type { SortKey } from './ordering.ts'

/** A sort key, with the value that a cursor has for it. */
export interface Bound extends SortKey {
  /** The SQL of a row's value. */
  value: string
  /** The placeholder of the cursor's value. It is absent if that value is null. */
  placeholder?: string
}

/**
 * Postgres sorts nulls last when ascending and first when descending. We keep that order, so that
 * plain indexes can serve it.
 */
const hasNullsLast = (bound: Bound): boolean => bound.isNullable && !bound.descending

/** The rows that come after the cursor by this key alone. */
function isPastSql(bound: Bound): string {
  const { value, placeholder, descending } = bound
  if (!placeholder) return descending ? `${value} is not null` : 'false'
  if (descending) return `${value} < ${placeholder}`
  if (hasNullsLast(bound)) return `(${value} > ${placeholder} or ${value} is null)`
  return `${value} > ${placeholder}`
}

/** The rows that tie with the cursor on this key. */
function isTiedSql({ value, placeholder }: Bound): string {
  return placeholder ? `${value} = ${placeholder}` : `${value} is null`
}

/** The rows after the cursor, as one condition. It is exact, but is no single range of an index. */
function isAfterSql([first, ...rest]: readonly Bound[]): string {
  if (!first) return 'false'
  if (rest.length === 0) return isPastSql(first)
  return `(${isPastSql(first)} or (${isTiedSql(first)} and ${isAfterSql(rest)}))`
}

/**
 * The leading keys that one row comparison can cover. They must run in one direction. A null fails
 * the comparison, which is right only where nulls come first.
 */
function comparableBounds(first: Bound, rest: readonly Bound[]): Bound[] {
  const comparable = [first]
  for (const bound of rest) {
    if (bound.descending !== first.descending || !bound.placeholder || hasNullsLast(bound)) break
    comparable.push(bound)
  }
  return comparable
}

/** The rows after the cursor whose first sort value is not null, as one range of an index. */
function rangeSql(first: Bound, rest: readonly Bound[]): string {
  const comparable = comparableBounds(first, rest)
  const values = comparable.map((bound) => bound.value).join(', ')
  const placeholders = comparable.map((bound) => bound.placeholder).join(', ')
  const operator = first.descending ? '<' : '>'
  const coversEveryKey = comparable.length === rest.length + 1
  if (coversEveryKey) return `(${values}) ${operator} (${placeholders})`
  // The range takes in the rows that tie on its keys, and the exact condition sorts those out.
  return `(${values}) ${operator}= (${placeholders}) and ${isAfterSql([first, ...rest])}`
}

/**
 * The rows after a cursor, as conditions that do not overlap. Each is one range of an index on the
 * sort keys, which a single condition with OR would not be. So a late page costs what the first
 * one does.
 */
export function keysetBranches(bounds: readonly Bound[]): string[] {
  const [first, ...rest] = bounds
  if (!first) return []
  const isNull = `${first.value} is null`

  if (!first.placeholder) {
    const amongNulls = keysetBranches(rest).map((branch) => `${isNull} and ${branch}`)
    return first.descending ? [...amongNulls, `${first.value} is not null`] : amongNulls
  }
  const range = rangeSql(first, rest)
  return hasNullsLast(first) ? [range, isNull] : [range]
}
