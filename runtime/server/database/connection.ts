import pg from 'pg'
import { limitError, type Limits } from '../limits.ts'
import { log } from '../log.ts'
import type { Database } from './sql.ts'

const DEFAULT_SLOW_MS = 1000
const MOST_LOGGED_CHARACTERS = 1000
const MOST_KNOWN_STATEMENTS = 200

type Query = string | (pg.QueryConfig & { rowMode?: string })
type Parser = (text: string) => unknown

const isPlain = (value: unknown): boolean => typeof value === 'string' || value === null

/** Runs a prepared statement again. `pg` would ask for its columns anew each time, and those cannot change. */
class Rerun implements pg.Submittable {
  readonly #query: pg.QueryConfig
  readonly #parsers: readonly Parser[]
  readonly #outcome = Promise.withResolvers<Partial<pg.QueryArrayResult>>()
  readonly #result = { rows: [] as unknown[][], rowCount: 0 }
  readonly done = this.#outcome.promise

  constructor(query: pg.QueryConfig, parsers: readonly Parser[]) {
    this.#query = query
    this.#parsers = parsers
  }

  submit(connection: pg.Connection): void {
    connection.stream.cork()
    connection.bind({ statement: this.#query.name, values: this.#query.values }, true)
    connection.execute(null, true)
    connection.sync()
    connection.stream.uncork()
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    this.#result.rows.push(
      fields.map((text, index) => (text === null ? null : this.#parsers[index]!(text))),
    )
  }

  handleCommandComplete({ text }: { text: string }): void {
    this.#result.rowCount = Number(text.slice(text.lastIndexOf(' ') + 1))
  }

  handleReadyForQuery(): void {
    this.#outcome.resolve(this.#result)
  }

  handleError(error: Error): void {
    this.#outcome.reject(error)
  }
}

/** A client that logs its slow statements, and prepares none behind a pooler. */
export class Connection extends pg.Client {
  readonly #slowMs = Number(process.env.STONECROP_SLOW_MS) || DEFAULT_SLOW_MS
  readonly #parsers = new Map<string, Parser[]>()
  /** The next statement may reach another session, which does not know what this one has prepared. */
  isPooled = false
  /** Set while a caller has the connection. */
  callerLimits: Limits | undefined
  #bytesReceived = 0

  /** An answer that is too long for a string would throw inside the driver, which ends the process. So it is cut off as it arrives. */
  watchResultSizes(): void {
    const { stream } = this.connection
    stream.prependListener('data', (chunk: Buffer) => {
      this.#bytesReceived += chunk.length
      const limits = this.callerLimits
      if (limits && this.#bytesReceived > limits.resultBytes)
        stream.destroy(limitError(limits, 'resultBytes', 'The size of this answer'))
    })
  }

  override query(query: never, ...rest: unknown[]): never {
    const start = performance.now()
    this.#bytesReceived = 0
    const result = this.#send(query, rest)
    const done = (): void => this.#logIfSlow(query, Math.round(performance.now() - start))
    if (result instanceof Promise) result.then(done, done)
    return result as never
  }

  #send(query: Query, rest: unknown[]): unknown {
    if (typeof query === 'string' || !query.name)
      return super.query(query as never, ...(rest as []))
    if (this.isPooled) return super.query({ ...query, name: undefined }, ...(rest as []))
    if (query.rowMode !== 'array' || rest.length > 0) return super.query(query, ...(rest as []))
    const { name } = query
    // @dataplan/pg takes a statement off this list when it deallocates it.
    const parsers =
      (this.connection as { parsedStatements?: Record<string, string> }).parsedStatements?.[name] &&
      this.#parsers.get(name)
    if (parsers && query.values?.every(isPlain)) return super.query(new Rerun(query, parsers)).done
    return super.query(query).then((result) => {
      if (this.#parsers.size >= MOST_KNOWN_STATEMENTS) this.#parsers.clear()
      this.#parsers.set(
        name,
        result.fields.map(({ dataTypeID }) => this.getTypeParser(dataTypeID, 'text')),
      )
      return result
    })
  }

  /** The text alone, since its values are the users' data. */
  #logIfSlow(query: Query, ms: number): void {
    if (ms < this.#slowMs) return
    const sql = (typeof query === 'string' ? query : query.text)
      .replace(/\s+/g, ' ')
      .slice(0, MOST_LOGGED_CHARACTERS)
    log.event('warn', `A statement took ${ms} ms: ${sql}`, { ms, sql })
  }
}

/** Holds each statement of `work` to `limits.resultBytes`. A pool that the app made itself has other clients, and no such limit. */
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
