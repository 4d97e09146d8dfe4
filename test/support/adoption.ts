import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { from as copyFrom } from 'pg-copy-streams'
import { parse } from 'jsonc-parser'
import { expect } from 'vitest'
import { sharedFile, tempFolder } from './files.ts'
import { cli } from './processes.ts'

const DUMPS = {
  northwind: ['northwind/northwind.sql'],
  pagila: ['pagila/pagila-schema.sql', 'pagila/pagila-data.sql'],
}

export const dumpOf = (context, name) =>
  DUMPS[name].map((path) => readFileSync(sharedFile(context, `data/${path}`), 'utf8')).join('\n')

/** Runs the output of pg_dump as psql would, on a connection that is closed afterwards, since a dump changes its settings. */
export async function restore(db, dump) {
  const client = await db.pool.connect()
  const parts = dump
    .replace(/^\\(?:un)?restrict .*/gm, '')
    .split(/^(COPY .* FROM stdin;)\n([^]*?)^\\\.$/m)
  for (let at = 0; at < parts.length; at += 3) {
    await client.query(parts[at])
    if (parts[at + 1])
      await pipeline(Readable.from([parts[at + 2]]), client.query(copyFrom(parts[at + 1])))
  }
  client.release(true)
}

/** The doctypes of a folder, by slug. */
export const readFolder = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name.endsWith('.json'))
      .map((name) => [name.slice(0, -5), parse(readFileSync(join(folder, name), 'utf8'))]),
  )

/** Runs `stonecrop generate`, which itself fails unless its output passes `check`. */
export async function generate(args, cwd = tempFolder()) {
  const { status, output } = await cli(['generate', '-o', 'doctypes', ...args], { cwd })
  expect(status, output).toBe(0)
  return { cwd, output, doctypes: readFolder(join(cwd, 'doctypes')) }
}

export const fieldsOf = ({ fields }) =>
  Object.fromEntries(fields.map(({ fieldname, ...field }) => [fieldname, field]))
