// Runs the benchmarks that are named, or all of them, each on a new database of one embedded PostgreSQL.
import { mkdtempSync, rmSync } from 'node:fs'
import { availableParallelism, cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { useEmbeddedDatabase } from '../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../runtime/server/database/embedded/programs.ts'

const BENCHMARKS = [
  'read',
  'data-size',
  'write',
  'memory',
  'doctype-count',
  'pages',
  'live',
  'transfer',
  'limits',
  'stalls',
]

const names = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS
const unknown = names.find((name) => !BENCHMARKS.includes(name))
if (unknown)
  throw new Error(`There is no benchmark "${unknown}". Name any of: ${BENCHMARKS.join(', ')}.`)

const folder = mkdtempSync(join(tmpdir(), 'stonecrop-bench-'))
const embedded = await useEmbeddedDatabase(join(folder, 'data'), findInstalledPrograms())
const admin = new pg.Pool({ connectionString: embedded.url, max: 1 })
const pools = []

async function another() {
  const name = `bench_${pools.length}`
  const url = Object.assign(new URL(embedded.url), { pathname: `/${name}` }).href
  const pool = new pg.Pool({ connectionString: url, max: 1 })
  pools.push(pool)
  await admin.query(`create database ${name}`)
  return { url, another, sql: async (text, values) => (await pool.query(text, values)).rows }
}

try {
  console.log(
    `Node ${process.versions.node}, PostgreSQL ${(await admin.query('show server_version')).rows[0].server_version}, ${availableParallelism()} cores of ${cpus()[0].model}`,
  )
  for (const name of names) {
    await admin.query('checkpoint')
    await (await import(`./${name}.ts`)).default(await another())
  }
} finally {
  await Promise.all([admin, ...pools].map((pool) => pool.end()))
  await embedded.release()
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
}
