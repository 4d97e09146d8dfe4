import { isObject, own, type JsonObject } from '../schema/json.ts'

/** The options of `paginate`, `paginatePages` and `collect`. */
export interface PaginateOptions {
  /** How many nodes a page has. It is sent as the variable `first`. */
  pageSize?: number
  /** How many pages to load at most. Default: all. */
  maxPages?: number
  /**
   * The keys that lead from the result to the connection.
   * Default: the nearest object that has a `pageInfo`.
   */
  connectionPath?: readonly string[]
}

/** An operation that takes the cursor in its variable `after`. */
type Operation<Variables, Result> = (variables: Variables) => Promise<Result>

interface Page {
  nodes: unknown[]
  /** The cursor of the next page. It is null or undefined on the last page. */
  nextCursor: unknown
}

/** Reads a Relay connection, or a page of `stonecropRecords`. Any other value gives undefined. */
function toPage(value: unknown): Page | undefined {
  if (!isObject(value)) return undefined
  const { pageInfo, nodes, edges, data, cursor } = value
  if (Array.isArray(data) && cursor !== undefined) return { nodes: data, nextCursor: cursor }
  if (!isObject(pageInfo)) return undefined

  const edgeList = edges as (JsonObject | null)[] | undefined
  const items = (nodes ?? edgeList?.map((edge) => edge?.node) ?? []) as unknown[]
  return {
    nodes: items.filter((node) => node !== null && node !== undefined),
    nextCursor: pageInfo.hasNextPage === false ? null : pageInfo.endCursor,
  }
}

function findPageAt(result: unknown, path: readonly string[]): Page | undefined {
  let value = result
  for (const key of path) value = own(value as JsonObject | undefined, key)
  return toPage(value)
}

/** Searches the result level by level, so that the outermost connection wins. */
function findNearestPage(result: unknown): Page | undefined {
  let level = [result]
  while (level.length > 0) {
    const page = level.map(toPage).find(Boolean)
    if (page) return page
    level = level.filter(isObject).flatMap(Object.values)
  }
  return undefined
}

function requirePage(result: unknown, path: PaginateOptions['connectionPath']): Page {
  const page = path ? findPageAt(result, path) : findNearestPage(result)
  if (page) return page
  const location = path ? ` at ${path.join('.')}` : ''
  throw new TypeError(
    `The result has no connection${location}. Select pageInfo { hasNextPage endCursor }, or of stonecropRecords its data and cursor.`,
  )
}

/**
 * Runs an operation page by page, and yields the whole result of each. It ends with the last page,
 * or at a cursor that it has met before.
 *
 * @example
 * for await (const page of paginatePages(sdk.Orders, {}, { pageSize: 100 })) {
 *   console.log(page.allOrders)
 * }
 */
export async function* paginatePages<Variables, Result>(
  operation: Operation<Variables, Result>,
  variables: NoInfer<Variables>,
  { pageSize, maxPages = Infinity, connectionPath }: PaginateOptions = {},
): AsyncGenerator<Result> {
  // The set has one cursor for each page that is loaded or about to be, so it also counts them.
  const seenCursors = new Set([(variables as JsonObject | undefined)?.after])
  const size = pageSize === undefined ? {} : { first: pageSize }
  let pageVariables = { ...variables, ...size }
  while (seenCursors.size <= maxPages) {
    const result = await operation(pageVariables)
    const { nextCursor } = requirePage(result, connectionPath)
    yield result
    if (nextCursor === null || nextCursor === undefined || seenCursors.has(nextCursor)) return
    seenCursors.add(nextCursor)
    pageVariables = { ...pageVariables, after: nextCursor }
  }
}

/**
 * Runs an operation page by page, and yields the nodes of each.
 *
 * @example for await (const orders of paginate(sdk.Orders, {})) console.log(orders.length)
 */
export async function* paginate<Variables, Result = unknown, Node = unknown>(
  operation: Operation<Variables, Result>,
  variables: NoInfer<Variables>,
  options?: PaginateOptions,
): AsyncGenerator<Node[]> {
  for await (const result of paginatePages(operation, variables, options)) {
    yield requirePage(result, options?.connectionPath).nodes as Node[]
  }
}

/**
 * Runs an operation page by page, and gives the nodes of all pages in one list.
 *
 * @example const orders = await collect(sdk.Orders, {}, { pageSize: 100 })
 */
export async function collect<Variables, Result = unknown, Node = unknown>(
  operation: Operation<Variables, Result>,
  variables: NoInfer<Variables>,
  options?: PaginateOptions,
): Promise<Node[]> {
  const pages: Node[][] = []
  for await (const nodes of paginate<Variables, Result, Node>(operation, variables, options))
    pages.push(nodes)
  return pages.flat()
}
