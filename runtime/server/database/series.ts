/**
 * Hands out the numbers of a series, such as `SO-2026-0001`, from counters in the `stonecrop`
 * schema.
 */
import { required } from '../../schema/assert.ts'
import { lookupKey } from '../../schema/naming.ts'
import { formatSeries, seriesRunOn, type SeriesRun } from '../../schema/series.ts'
import { findExisting } from './rows.ts'
import { runPrepared, type Database } from './sql.ts'
import type { Column, Table } from './tables.ts'

/** How many numbers to try at once, after some have turned out to be taken. */
const PROBE_SIZE = 1000

const ADVANCE_COUNTER = `insert into stonecrop.series_counter values ($1, $2, $3)
  on conflict (doctype, run)
  do update set last_number = series_counter.last_number + excluded.last_number
  returning last_number`

/** The counter for one prefix and suffix of a series, such as those of one year. */
interface Counter {
  db: Database
  table: Table
  column: Column
  run: SeriesRun
}

/**
 * Moves the counter, also backwards, and returns its new number. Its row stays locked until the
 * commit, so numbers are never given twice, and a rollback leaves no gap.
 */
async function advance({ db, table, run }: Counter, steps: number): Promise<bigint> {
  const values = [lookupKey(table.name), `${run.prefix}{#}${run.suffix}`, steps]
  const [row] = await runPrepared<[string]>(db, ADVANCE_COUNTER, values)
  const [lastNumber] = required(row, 'An upsert returns its row')
  return BigInt(lastNumber)
}

async function takeNumbers(counter: Counter, count: number): Promise<string[]> {
  const lastNumber = await advance(counter, count)
  const firstNumber = lastNumber - BigInt(count - 1)
  return Array.from({ length: count }, (_, index) =>
    formatSeries(counter.run, firstNumber + BigInt(index)),
  )
}

async function takeFreeNumbers(
  counter: Counter,
  count: number,
  reserved: ReadonlySet<unknown>,
): Promise<string[]> {
  const { db, table, column } = counter
  const values: string[] = []
  let batchSize = count
  while (values.length < count) {
    const candidates = await takeNumbers(counter, batchSize)
    const isTaken = await findExisting(db, table, [column], [candidates])
    for (const [index, candidate] of candidates.entries()) {
      if (values.length === count) {
        // The rest of the batch goes back to the counter.
        await advance(counter, index - candidates.length)
        break
      }
      if (!isTaken[index] && !reserved.has(candidate)) values.push(candidate)
    }
    batchSize = Math.max(PROBE_SIZE, count - values.length)
  }
  return values
}

/**
 * The next free value of a series for each date. Values that rows already have, as after an
 * import, are skipped.
 *
 * @param reserved values that are about to be written
 */
export async function takeSeriesValues(
  db: Database,
  table: Table,
  column: Column,
  isoDates: readonly string[],
  reserved: ReadonlySet<unknown> = new Set(),
): Promise<string[]> {
  const series = required(column.field.series, 'Only a field with a series is numbered')
  const wanted = isoDates.map((date, dateIndex) => ({ dateIndex, run: seriesRunOn(series, date) }))
  const values: string[] = []
  for (const group of Map.groupBy(wanted, ({ run }) => JSON.stringify(run)).values()) {
    const { run } = group[0]!
    const taken = await takeFreeNumbers({ db, table, column, run }, group.length, reserved)
    for (const [index, { dateIndex }] of group.entries()) values[dateIndex] = taken[index]!
  }
  return values
}
