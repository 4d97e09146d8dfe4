import { queryRows, type Database } from '../database/sql.ts'

/** A record that a file names twice. */
export interface Repeat {
  line: number
  firstLine: number
  id: string
}

const MOST_REPEATS = 1000

/** The keys that a file has named, kept in the database so that memory stays flat. Without it, the later of two rows would silently replace the earlier. */
export class SeenKeys {
  readonly #db: Database
  #first: [string, number][] | undefined
  #hasTable = false

  constructor(db: Database) {
    this.#db = db
  }

  /** Repeats within one call are the caller's to find, so a file of one batch needs no table. */
  async add(keys: [id: string, line: number][]): Promise<void> {
    if (keys.length === 0) return
    if (!this.#first) return void (this.#first = keys)
    if (!this.#hasTable)
      await queryRows(
        this.#db,
        'create temporary table stonecrop_import_key (id text collate "C", line integer) on commit drop',
      )
    const added = this.#hasTable ? keys : [...this.#first, ...keys]
    this.#hasTable = true
    await queryRows(
      this.#db,
      'insert into pg_temp.stonecrop_import_key select * from unnest($1::text[], $2::integer[])',
      [added.map(([id]) => id), added.map(([, line]) => line)],
    )
  }

  async findRepeats(): Promise<readonly Repeat[]> {
    if (!this.#hasTable) return []
    return queryRows<Repeat>(
      this.#db,
      `select * from (select id, line, min(line) over (partition by id) as "firstLine" from pg_temp.stonecrop_import_key) keys
      where line > "firstLine" order by line limit ${MOST_REPEATS}`,
    )
  }
}
