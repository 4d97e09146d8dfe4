import { queryRows, type Database } from '../database/sql.ts'

/** A record that a file names twice. */
export interface Repeat {
  line: number
  firstLine: number
  id: string
}

type KeyOnLine = [id: string, line: number]

const MAX_REPEATS = 1000

const CREATE_TABLE = `
  create temporary table stonecrop_import_key (id text collate "C", line integer)
  on commit drop`

const INSERT_KEYS = `
  insert into pg_temp.stonecrop_import_key
  select * from unnest($1::text[], $2::integer[])`

const SELECT_REPEATS = `
  select * from (
    select id, line, min(line) over (partition by id) as "firstLine"
    from pg_temp.stonecrop_import_key
  ) keys
  where line > "firstLine"
  order by line
  limit ${MAX_REPEATS}`

/**
 * The keys that a file has named so far. Without them, the later of two rows with one key would
 * silently replace the earlier. They are kept in the database, so that memory stays flat.
 */
export class SeenKeys {
  readonly #db: Database
  #firstBatch: KeyOnLine[] | undefined
  #hasTable = false

  constructor(db: Database) {
    this.#db = db
  }

  /** The caller finds the repeats within one batch, so only a second batch needs the table. */
  async add(batch: KeyOnLine[]): Promise<void> {
    if (batch.length === 0) return
    if (!this.#firstBatch) {
      this.#firstBatch = batch
    } else if (this.#hasTable) {
      await this.#insert(batch)
    } else {
      await queryRows(this.#db, CREATE_TABLE)
      this.#hasTable = true
      await this.#insert([...this.#firstBatch, ...batch])
    }
  }

  async findRepeats(): Promise<readonly Repeat[]> {
    if (!this.#hasTable) return []
    return queryRows<Repeat>(this.#db, SELECT_REPEATS)
  }

  async #insert(keys: readonly KeyOnLine[]): Promise<void> {
    const ids = keys.map(([id]) => id)
    const lines = keys.map(([, line]) => line)
    await queryRows(this.#db, INSERT_KEYS, [ids, lines])
  }
}
