import pg from 'pg'
import { limitError, type Limits } from '../limits.ts'
import { log } from '../log.ts'
import { PreparedRerun, type ColumnParser } from './prepared-rerun.ts'
import type { Database } from './sql.ts'

const DEFAULT_SLOW_MS = 1000
const MAX_LOGGED_CHARACTERS = 1000
const MAX_CACHED_STATEMENTS = 200

type Query = string | (pg.QueryConfig & { rowMode?: string })

/** Whether a parameter can be sent as it is, without `pg` converting it. */
function isTextOrNull(value: unknown): boolean {
  return typeof value === 'string' || value === null
}

/**
 * A client that logs its slow statements, limits the size of results, and runs prepared statements
 * with less work than `pg` does. Behind a pooler it prepares none.
 */
export class Connection extends pg.Client {
  readonly #slowMs = Number(process.env.STONECROP_SLOW_MS) || DEFAULT_SLOW_MS
  readonly #parsersByStatement = new Map<string, ColumnParser[]>()
  /** Behind a pooler, the next statement may reach a session that lacks what this one prepared. */
  isPooled = false
  /** The limits of the caller who has the connection, while one does. */
  callerLimits: Limits | undefined
  #bytesReceived = 0

  /**
   * Cuts off a result that passes the caller's limit, while it is still arriving. One that is too
   * long for a string would throw inside the driver, and that ends the process.
   */
  watchResultSizes(): void {
    const { stream } = this.connection
    stream.prependListener('data', (chunk: Buffer) => {
      this.#bytesReceived += chunk.length
      const limits = this.callerLimits
      if (limits && this.#bytesReceived > limits.resultBytes) {
        stream.destroy(limitError(limits, 'resultBytes', 'The size of this answer'))
      }
    })
  }

  // The types are `never` so that this one signature can stand for all the overloads of `pg`.
  override query(query: never, ...rest: unknown[]): never {
    const start = performance.now()
    this.#bytesReceived = 0
    const result = this.#send(query, rest as [])
    const onSettled = (): void => this.#logIfSlow(query, Math.round(performance.now() - start))
    if (result instanceof Promise) result.then(onSettled, onSettled)
    return result as never
  }

  #send(query: Query, rest: []): unknown {
    if (typeof query === 'string' || !query.name) return super.query(query as never, ...rest)
    if (this.isPooled) return super.query({ ...query, name: undefined }, ...rest)
    if (query.rowMode !== 'array' || rest.length > 0) return super.query(query, ...rest)

    const { name } = query
    const parsers = this.#isPrepared(name) ? this.#parsersByStatement.get(name) : undefined
    if (parsers && query.values?.every(isTextOrNull)) {
      return super.query(new PreparedRerun(query, parsers)).done
    }
    return super.query(query).then((result) => {
      this.#cacheParsers(name, result.fields)
      return result
    })
  }

  /**
   * Reads the driver's own list, from which @dataplan/pg takes each statement that it deallocates.
   */
  #isPrepared(name: string): boolean {
    const { parsedStatements } = this.connection as { parsedStatements?: Record<string, string> }
    return Boolean(parsedStatements?.[name])
  }

  #cacheParsers(name: string, fields: readonly pg.FieldDef[]): void {
    if (this.#parsersByStatement.size >= MAX_CACHED_STATEMENTS) this.#parsersByStatement.clear()
    const parsers = fields.map(({ dataTypeID }) => this.getTypeParser(dataTypeID, 'text'))
    this.#parsersByStatement.set(name, parsers)
  }

  /** Logs only the text of a statement, since its parameters are the users' data. */
  #logIfSlow(query: Query, ms: number): void {
    if (ms < this.#slowMs) return
    const text = typeof query === 'string' ? query : query.text
    const sql = text.replace(/\s+/g, ' ').slice(0, MAX_LOGGED_CHARACTERS)
    log.event('warn', `A statement took ${ms} ms: ${sql}`, { ms, sql })
  }
}

/**
 * Holds the result of each statement of `work` to `limits.resultBytes`. A pool that the app made
 * itself has clients of another class, to which the limit does not apply.
 */
export async function limitResults<Result>(
  db: Database,
  limits: Limits,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  const { rawClient } = db as { rawClient?: unknown }
  if (!(rawClient instanceof Connection)) return work()
  rawClient.callerLimits = limits
  try {
    return await work()
  } finally {
    rawClient.callerLimits = undefined
  }
}
