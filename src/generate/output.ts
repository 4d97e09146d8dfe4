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
import { repair, slugOf, withoutDoctypes } from './repair.ts'

/** Remembers what was generated, by which the next run tells the user's edits from changes of the source. Doctypes are not read from it. */
const RECORD_FILE = '.stonecrop-generated'

export interface Written extends Generated {
  counts: Record<'created' | 'updated' | 'unchanged', number>
}

/** A folder of doctype files that a generator adds to. */
export class OutputFolder {
  readonly #folder: string
  readonly #files: { path: string; doctype: DoctypeMeta }[]

  constructor(folder: string) {
    this.#folder = folder
    const paths = existsSync(folder)
      ? readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(
          (path) => /\.jsonc?$/i.test(path) && !/(?:^|[/\\])(?:\.|node_modules)/.test(path),
        )
      : []
    this.#files = paths.sort().map((file) => {
      const data = readJsonObject(join(folder, file))
      const doctype = withFieldsKey({ ...data, name: nameOfSource({ file, data }) }) as DoctypeMeta
      if (!Array.isArray(doctype.fields))
        throw new SetupError(
          `${join(folder, file)} is no doctype. Name a folder that holds only doctypes, or a new one.`,
        )
      return { path: join(folder, file), doctype }
    })
  }

  get doctypes(): DoctypeMeta[] {
    return this.#files.map(({ doctype }) => doctype)
  }

  /** @param identityOf what makes a file and a generated doctype the same one, whatever the user has renamed */
  write(generated: Generated, identityOf: (doctype: DoctypeMeta) => string): Written {
    const recordPath = join(this.#folder, RECORD_FILE)
    const record = (existsSync(recordPath) ? readJsonObject(recordPath) : {}) as Record<
      string,
      DoctypeMeta
    >
    const files = new Map(this.#files.map((file) => [identityOf(file.doctype), file]))
    // A file that the user has deleted stays so, unless they have emptied the folder to start again.
    const isDeleted = (doctype: DoctypeMeta): boolean =>
      files.size > 0 &&
      Object.hasOwn(record, identityOf(doctype)) &&
      !files.has(identityOf(doctype))
    const result = repair(withoutDoctypes(generated, isDeleted))
    const counts = { created: 0, updated: 0, unchanged: 0 }

    mkdirSync(this.#folder, { recursive: true })
    for (const doctype of result.doctypes) {
      const [file, base] = [files.get(identityOf(doctype)), own(record, identityOf(doctype))]
      const before = file && readText(file.path)
      const text =
        before === undefined || (base && before === formatDoctype(base))
          ? formatDoctype(doctype)
          : mergeDoctype(before, base, doctype)
      if (text !== before) writeFileSync(file?.path ?? this.#freePath(slugOf(doctype)), text)
      counts[text === before ? 'unchanged' : file ? 'updated' : 'created']++
      record[identityOf(doctype)] = doctype
    }
    writeFileSync(
      recordPath,
      `{\n${Object.entries(record)
        .map((entry) => entry.map((part) => JSON.stringify(part)).join(': '))
        .join(',\n')}\n}\n`,
    )
    const deleted = generated.doctypes.filter(isDeleted).map(({ name }) => ({
      subject: name,
      message: `Its file was deleted, so it is not written again. To get it back, remove its line from ${RECORD_FILE}`,
    }))
    return { ...result, notes: [...result.notes, ...deleted], counts }
  }

  #freePath(slug: string, number = 1): string {
    const path = join(
      this.#folder,
      `${slug.replaceAll('/', '-')}${number > 1 ? `-${number}` : ''}.json`,
    )
    return existsSync(path) ? this.#freePath(slug, number + 1) : path
  }
}
