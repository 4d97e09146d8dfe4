import { lookupKey } from '../../schema/naming.ts'
import { formatSeries, seriesRunOn, type SeriesRun } from '../../schema/series.ts'
import { findExisting } from './rows.ts'
import { runPrepared, type Database } from './sql.ts'
import type { Column, Table } from './tables.ts'

const PROBE_SIZE = 1000

/** The counter's row stays locked until the commit, so numbers are never given twice, and a rollback leaves no gap. */
async function advance(
  db: Database,
  table: Table,
  { prefix, suffix }: SeriesRun,
  steps: number,
): Promise<bigint> {
  const [row] = await runPrepared<[string]>(
    db,
    `insert into stonecrop.series_counter values ($1, $2, $3)
    on conflict (doctype, run) do update set last_number = series_counter.last_number + excluded.last_number returning last_number`,
    [lookupKey(table.name), `${prefix}{#}${suffix}`, steps],
  )
  return BigInt(row![0])
}

async function takeFromRun(
  db: Database,
  table: Table,
  column: Column,
  run: SeriesRun,
  count: number,
  reserved: ReadonlySet<unknown>,
): Promise<string[]> {
  const values: string[] = []
  for (
    let size = count;
    values.length < count;
    size = Math.max(PROBE_SIZE, count - values.length)
  ) {
    const last = await advance(db, table, run, size)
    const candidates = Array.from({ length: size }, (_, index) =>
      formatSeries(run, last - BigInt(size - 1 - index)),
    )
    const isTaken = await findExisting(db, table, [column], [candidates])
    let used = 0
    for (; used < size && values.length < count; used++) {
      if (!isTaken[used] && !reserved.has(candidates[used])) values.push(candidates[used]!)
    }
    if (used < size) await advance(db, table, run, used - size)
  }
  return values
}

/**
 * The next free value of a series for each date. Values that rows already have, as after an import, are skipped.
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
  const runs = isoDates.map((date) => seriesRunOn(column.field.series!, date))
  const values: string[] = []
  for (const indexes of Map.groupBy(runs.keys(), (index) => JSON.stringify(runs[index])).values()) {
    const taken = await takeFromRun(db, table, column, runs[indexes[0]!]!, indexes.length, reserved)
    indexes.forEach((index, place) => (values[index] = taken[place]!))
  }
  return values
}
