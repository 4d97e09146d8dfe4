// Runs the benchmarks that are named, or all of them, each on a new database of one embedded PostgreSQL.
import { mkdtempSync, rmSync } from 'node:fs'
import { availableParallelism, cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { useEmbeddedDatabase } from '../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../runtime/server/database/embedded/programs.ts'

const BENCHMARKS = ['read', 'access', 'write', 'pages', 'live', 'transfer']

const names = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS
const unknown = names.find(name => !BENCHMARKS.includes(name))
if (unknown) throw new Error(`There is no benchmark "${unknown}". Name any of: ${BENCHMARKS.join(', ')}.`)

const folder = mkdtempSync(join(tmpdir(), 'stonecrop-bench-'))
const embedded = await useEmbeddedDatabase(join(folder, 'data'), findInstalledPrograms())
const admin = new pg.Pool({ connectionString: embedded.url, max: 1 })
try {
  console.log(`Node ${process.versions.node}, PostgreSQL ${(await admin.query('show server_version')).rows[0].server_version}, ${availableParallelism()} cores of ${cpus()[0].model}`)
  for (const name of names) {
    await admin.query(`create database bench_${name}`)
    const url = Object.assign(new URL(embedded.url), { pathname: `/bench_${name}` }).href
    const pool = new pg.Pool({ connectionString: url, max: 1 })
    const { default: run } = await import(`./${name}.ts`)
    await run({ url, sql: async (text, values) => (await pool.query(text, values)).rows }).finally(() => pool.end())
  }
}
finally {
  await admin.end()
  await embedded.release()
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
}
