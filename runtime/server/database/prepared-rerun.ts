import type pg from 'pg'

export type ColumnParser = (text: string) => unknown

/**
 * Runs a statement that is already prepared, and gives its rows as arrays. `pg` itself would ask
 * the server to describe the columns on every run, although they cannot change. `pg` calls the
 * `handle…` methods as the server's messages arrive.
 */
export class PreparedRerun implements pg.Submittable {
  readonly #query: pg.QueryConfig
  readonly #parsers: readonly ColumnParser[]
  readonly #outcome = Promise.withResolvers<Partial<pg.QueryArrayResult>>()
  readonly #result = { rows: [] as unknown[][], rowCount: 0 }
  readonly done = this.#outcome.promise

  /** @param parsers one for each column, from the statement's first run */
  constructor(query: pg.QueryConfig, parsers: readonly ColumnParser[]) {
    this.#query = query
    this.#parsers = parsers
  }

  submit(connection: pg.Connection): void {
    // Corking sends the three messages in one write.
    connection.stream.cork()
    connection.bind({ statement: this.#query.name, values: this.#query.values }, true)
    connection.execute(null, true)
    connection.sync()
    connection.stream.uncork()
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const row = fields.map((text, index) => (text === null ? null : this.#parsers[index]!(text)))
    this.#result.rows.push(row)
  }

  /** The count is the last word of the command's tag, as in `INSERT 0 3`. */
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
