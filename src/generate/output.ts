import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { formatDoctype } from '../../runtime/schema/editing/format.ts'
import { withFieldsKey, type DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { own } from '../../runtime/schema/json.ts'
import { nameOfSource } from '../../runtime/schema/model/draft.ts'
import type { Generated } from './generated.ts'
import { readJsonObject, readText } from './inputs.ts'
import { mergeDoctype } from './merge.ts'
import { repair } from './repair.ts'
import { slugOf, withoutDoctypes } from './unlink.ts'

/**
 * This file remembers what was generated, so that the next run can tell the user's edits from
 * changes in the source. The app never reads doctypes from it.
 */
const SNAPSHOT_FILE = '.stonecrop-generated'

/** The doctypes as they were last generated, by identity. */
type Snapshot = Record<string, DoctypeMeta>
type FileOutcome = 'created' | 'updated' | 'unchanged'

interface DoctypeFile {
  path: string
  doctype: DoctypeMeta
}

export interface WriteResult extends Generated {
  counts: Record<FileOutcome, number>
}

function listDoctypeFiles(folder: string): string[] {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.jsonc?$/i.test(path) && !/(?:^|[/\\])(?:\.|node_modules)/.test(path))
    .sort()
}

function readDoctypeFile(folder: string, file: string): DoctypeFile {
  const path = join(folder, file)
  const data = readJsonObject(path)
  const doctype = withFieldsKey({ ...data, name: nameOfSource({ file, data }) }) as DoctypeMeta
  if (!Array.isArray(doctype.fields))
    throw new SetupError(
      `${path} is no doctype. Name a folder that holds only doctypes, or a new one.`,
    )
  return { path, doctype }
}

/** Gives each doctype one line, so that the user can remove it by hand. */
function formatSnapshot(snapshot: Snapshot): string {
  const lines = Object.entries(snapshot).map(
    ([identity, doctype]) => `${JSON.stringify(identity)}: ${JSON.stringify(doctype)}`,
  )
  return `{\n${lines.join(',\n')}\n}\n`
}

function updateFile(
  path: string,
  base: DoctypeMeta | undefined,
  doctype: DoctypeMeta,
): FileOutcome {
  const before = readText(path)
  const isUnedited = base && before === formatDoctype(base)
  const after = isUnedited ? formatDoctype(doctype) : mergeDoctype(before, base, doctype)
  if (after === before) return 'unchanged'
  writeFileSync(path, after)
  return 'updated'
}

/** A folder of doctype files that a generator adds to. */
export class OutputFolder {
  readonly #folder: string
  readonly #files: DoctypeFile[]

  constructor(folder: string) {
    this.#folder = folder
    this.#files = listDoctypeFiles(folder).map((file) => readDoctypeFile(folder, file))
  }

  /** The doctypes that the folder held when it was opened. */
  get doctypes(): DoctypeMeta[] {
    return this.#files.map(({ doctype }) => doctype)
  }

  /**
   * Writes new doctypes, and merges the others into their files.
   *
   * @param identityOf matches a file to a generated doctype, whatever the user has renamed
   */
  write(generated: Generated, identityOf: (doctype: DoctypeMeta) => string): WriteResult {
    const snapshotPath = join(this.#folder, SNAPSHOT_FILE)
    const snapshot = (existsSync(snapshotPath) ? readJsonObject(snapshotPath) : {}) as Snapshot
    const paths = new Map(this.#files.map(({ path, doctype }) => [identityOf(doctype), path]))

    // A file that the user has deleted stays deleted, unless they emptied the folder to start anew.
    const wasDeleted = (doctype: DoctypeMeta): boolean => {
      const identity = identityOf(doctype)
      return paths.size > 0 && Object.hasOwn(snapshot, identity) && !paths.has(identity)
    }
    const result = repair(withoutDoctypes(generated, wasDeleted))

    mkdirSync(this.#folder, { recursive: true })
    const counts = { created: 0, updated: 0, unchanged: 0 }
    for (const doctype of result.doctypes) {
      const identity = identityOf(doctype)
      const path = paths.get(identity)
      const base = own(snapshot, identity)
      const outcome = path ? updateFile(path, base, doctype) : this.#createFile(doctype)
      counts[outcome]++
      snapshot[identity] = doctype
    }
    writeFileSync(snapshotPath, formatSnapshot(snapshot))

    const deletionNotes = generated.doctypes.filter(wasDeleted).map(({ name }) => ({
      subject: name,
      message: `Its file was deleted, so it is not written again. To get it back, remove its line from ${SNAPSHOT_FILE}`,
    }))
    return { ...result, notes: [...result.notes, ...deletionNotes], counts }
  }

  #createFile(doctype: DoctypeMeta): FileOutcome {
    const stem = slugOf(doctype).replaceAll('/', '-')
    let path = join(this.#folder, `${stem}.json`)
    for (let number = 2; existsSync(path); number++)
      path = join(this.#folder, `${stem}-${number}.json`)
    writeFileSync(path, formatDoctype(doctype))
    return 'created'
  }
}
