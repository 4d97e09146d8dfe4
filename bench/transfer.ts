import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { createReadStream, createWriteStream, mkdtempDisposableSync, openAsBlob } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { promisify } from 'node:util'
import pg from 'pg'
import { from as copyFrom, to as copyTo } from 'pg-copy-streams'
import { StonecropClient } from '../runtime/client/index.ts'
import { median, printRatio } from './support/measure.ts'
import { BENCH, startStonecrop } from './support/servers.ts'

const [CLIENTS, FEW, MANY, ROUNDS] = [1000, 100_000, 1_000_000, 3]
const COLUMNS = 'id, reference, client, issued, total, paid, notes'
/** Real growth fails under a cap. */
const HEAP_CAP = ['--max-old-space-size=128']
const PRINT_PEAK =
  'data:text/javascript,process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS))'

const rowsSql = (
  count,
) => `select n as id, 'INV-' || n as reference, n % ${CLIENTS} + 1 as client, make_date(2020, 1, 1) + n % 2000 as issued,
  (n / 7.0)::numeric(14, 2) as total, n % 3 = 0 as paid, 'By rail, ' || md5(n::text) as notes from generate_series(1, ${count}) n`

async function compareWithCopy(database, client, file) {
  await using server = await startStonecrop(database.url, 'doctypes/transfer')
  await database.sql(
    `insert into client (id, name) select n, 'Client ' || n from generate_series(1, ${CLIENTS}) n; analyze client`,
  )
  const blob = await openAsBlob(file)
  const loaders = {
    copy: () =>
      pipeline(
        createReadStream(file),
        client.query(copyFrom(`copy invoice (${COLUMNS}) from stdin csv header`)),
      ),
    ours: async () =>
      assert.deepEqual(
        (await new StonecropClient({ endpoint: server.url }).importFile('invoice', blob)).problems,
        [],
      ),
  }
  const [times, sums] = [{ copy: [], ours: [] }, new Set()]
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, load] of Object.entries(loaders)) {
      await database.sql('truncate invoice, stonecrop.record_history; checkpoint')
      const start = performance.now()
      await load()
      times[name].push(performance.now() - start)
      sums.add(
        JSON.stringify(
          await database.sql(`select count(*), sum(hashtext((${COLUMNS})::text)) from invoice`),
        ),
      )
    }
  }
  assert.equal(sums.size, 1, 'Both must leave the same rows.')
  console.log(
    `\nImporting 100,000 rows of CSV takes ${Math.round(median(times.ours))} ms, and COPY takes ${Math.round(median(times.copy))} ms`,
  )
  printRatio(
    'import / COPY',
    times.ours.map((time, round) => time / times.copy[round]),
    { most: 20 },
  )
}

/** The seconds and the peak memory of one command. */
async function measure(database, ...args) {
  const start = performance.now()
  const { stderr } = await promisify(execFile)(
    process.execPath,
    [
      ...HEAP_CAP,
      '--import',
      PRINT_PEAK,
      '../bin/stonecrop.mjs',
      ...args,
      '--doctypes',
      'doctypes/transfer',
      '--database',
      database.url,
    ],
    { cwd: BENCH },
  )
  return {
    seconds: (performance.now() - start) / 1000,
    megabytes: Number(/peak (\d+)/.exec(stderr)[1]) / 1024,
  }
}

async function compareSizes(database, folder) {
  const results = {}
  for (const count of [FEW, MANY]) {
    await database.sql(
      `truncate invoice; insert into invoice (${COLUMNS}) ${rowsSql(count)}; analyze invoice`,
    )
    for (const format of ['csv', 'xlsx', 'json']) {
      const file = join(folder, `export.${format}`)
      ;(results[`export ${format}`] ??= []).push(
        await measure(database, 'export', 'invoice', '-o', file),
      )
      await database.sql('truncate invoice, stonecrop.record_history')
      ;(results[`import ${format}`] ??= []).push(await measure(database, 'import', 'invoice', file))
      assert.equal((await database.sql('select count(*)::int from invoice'))[0].count, count)
    }
  }
  console.log('\nThe peak memory of the command, at 100,000 rows and at 1,000,000')
  for (const [name, [few, many]] of Object.entries(results)) {
    printRatio(
      `${name}: ${Math.round(few.megabytes)}, ${Math.round(many.megabytes)} MB (${Math.round(many.seconds)} s)`,
      [many.megabytes / few.megabytes],
      { most: 1.25 },
    )
  }
}

export default async function benchTransfer(database) {
  using folder = mkdtempDisposableSync(join(tmpdir(), 'stonecrop-bench-'))
  const [client, file] = [new pg.Client(database.url), join(folder.path, 'rows.csv')]
  await client.connect()
  await pipeline(
    client.query(copyTo(`copy (${rowsSql(FEW)}) to stdout csv header`)),
    createWriteStream(file),
  )
  await compareWithCopy(database, client, file).finally(() => client.end())
  await compareSizes(database, folder.path)
}
