import { isObject, own, type JsonObject } from '../schema/json.ts'

export interface PaginateOptions {
  /** Sent as `first`. */
  pageSize?: number
  maxPages?: number
  /** The keys that lead from the result to the connection. Default: the nearest object that has a `pageInfo`. */
  connectionPath?: readonly string[]
}

/** An operation that takes `after`. */
type Operation<Variables, Result> = (variables: Variables) => Promise<Result>

interface Page {
  nodes: unknown[]
  next: unknown
}

/** A Relay connection, or a page of `stonecropRecords`. */
function toPage(value: unknown): Page | undefined {
  if (!isObject(value)) return undefined
  const { pageInfo, nodes, edges, data, cursor } = value
  if (Array.isArray(data) && cursor !== undefined) return { nodes: data, next: cursor }
  if (!isObject(pageInfo)) return undefined
  const items = (nodes ??
    (edges as (JsonObject | null)[] | undefined)?.map((edge) => edge?.node) ??
    []) as unknown[]
  return {
    nodes: items.filter((node) => node !== null && node !== undefined),
    next: pageInfo.hasNextPage === false ? null : pageInfo.endCursor,
  }
}

function findPage(result: unknown, path: PaginateOptions['connectionPath']): Page {
  for (
    let level = [
      path
        ? path.reduce(
            (holder, key) => own((holder as JsonObject | undefined) ?? undefined, key),
            result,
          )
        : result,
    ];
    level.length > 0;
  ) {
    const page = level.map(toPage).find(Boolean)
    if (page) return page
    level = path ? [] : level.filter(isObject).flatMap(Object.values)
  }
  throw new TypeError(
    `The result has no connection${path ? ` at ${path.join('.')}` : ''}. Select pageInfo { hasNextPage endCursor }, or of stonecropRecords its data and cursor.`,
  )
}

/**
 * The whole result for each page. It ends with the last page, or at a cursor that it has met before.
 *
 * @example for await (const page of paginatePages(sdk.Orders, {}, { pageSize: 100 })) show(page.allOrders)
 */
export async function* paginatePages<Variables, Result>(
  operation: Operation<Variables, Result>,
  variables: NoInfer<Variables>,
  { pageSize, maxPages = Infinity, connectionPath }: PaginateOptions = {},
): AsyncGenerator<Result> {
  const cursors = new Set([(variables as JsonObject | undefined)?.after])
  for (
    let asked = { ...variables, ...(pageSize !== undefined && { first: pageSize }) };
    cursors.size <= maxPages;
  ) {
    const result = await operation(asked)
    const { next } = findPage(result, connectionPath)
    yield result
    if (next === null || next === undefined || cursors.has(next)) return
    cursors.add(next)
    asked = { ...asked, after: next }
  }
}

/** The nodes of each page. */
export async function* paginate<Variables, Result = unknown, Node = unknown>(
  operation: Operation<Variables, Result>,
  variables: NoInfer<Variables>,
  options?: PaginateOptions,
): AsyncGenerator<Node[]> {
  for await (const result of paginatePages(operation, variables, options))
    yield findPage(result, options?.connectionPath).nodes as Node[]
}

/** The nodes of all pages. */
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
