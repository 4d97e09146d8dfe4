import type { SortKey } from './ordering.ts'

/** A sort key with its SQL, and the placeholder of its value in the cursor; none if that value is empty. */
export interface Bound extends SortKey {
  value: string
  placeholder?: string
}

/** Postgres sorts empty values last when ascending and first when descending, and so do we, so that plain indexes serve. */
function isPast({ value, placeholder, descending, isNullable }: Bound): string {
  if (!placeholder) return descending ? `${value} is not null` : 'false'
  if (descending) return `${value} < ${placeholder}`
  return isNullable
    ? `(${value} > ${placeholder} or ${value} is null)`
    : `${value} > ${placeholder}`
}

function afterSql([first, ...rest]: readonly Bound[]): string {
  if (!first) return 'false'
  const isLevel = first.placeholder
    ? `${first.value} = ${first.placeholder}`
    : `${first.value} is null`
  return rest.length === 0
    ? isPast(first)
    : `(${isPast(first)} or (${isLevel} and ${afterSql(rest)}))`
}

/**
 * The rows after a cursor, as conditions that do not overlap. Each is one range of an index on the sort keys,
 * which a single condition with OR would not be, so a late page costs what the first does.
 */
export function keysetBranches(bounds: readonly Bound[]): string[] {
  const [first, ...rest] = bounds
  if (!first) return []
  if (!first.placeholder) {
    const level = keysetBranches(rest).map((branch) => `${first.value} is null and ${branch}`)
    return first.descending ? [...level, `${first.value} is not null`] : level
  }

  // A row comparison covers the leading keys that run one way. An empty value fails it, as it should only when descending.
  const runEnd = bounds.findIndex(
    (bound, index) =>
      index > 0 &&
      (bound.descending !== first.descending ||
        !bound.placeholder ||
        (bound.isNullable && !bound.descending)),
  )
  const run = runEnd < 0 ? bounds : bounds.slice(0, runEnd)
  const range = `(${run.map((bound) => bound.value).join(', ')}) ${first.descending ? '<' : '>'}${runEnd < 0 ? '' : '='} (${run.map((bound) => bound.placeholder).join(', ')})`
  const filled = runEnd < 0 ? range : `${range} and ${afterSql(bounds)}`
  return first.isNullable && !first.descending ? [filled, `${first.value} is null`] : [filled]
}
