import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join, relative, resolve, sep } from 'node:path'
import type { BuilderFile, BuilderState, FileEdit } from '../../schema/editing/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import { decodeText, detectEncoding } from '../doctypes/decode.ts'
import { scanDoctypes } from '../doctypes/scan.ts'

/** Where the doctypes lie in development. */
export interface DoctypeFolders {
  rootDir: string
  /** Of each layer, the app's first. */
  layers: string[][]
}

/** With the links of its existing part followed. A link that leads nowhere is an error. */
const realPathOf = (path: string): string =>
  lstatSync(path, { throwIfNoEntry: false })
    ? realpathSync(path)
    : join(realPathOf(dirname(path)), basename(path))

/** As the file was: in UTF-16 or UTF-8, with a byte-order mark or without. */
function encodeLike(before: Buffer, text: string): Buffer {
  const encoding = detectEncoding(before)
  const marked = /^(?:efbbbf|fffe|feff)/.test(before.toString('hex', 0, 3)) ? `\uFEFF${text}` : text
  return encoding === 'utf-16le'
    ? Buffer.from(marked, 'utf16le')
    : encoding === 'utf-16be'
      ? Buffer.from(marked, 'utf16le').swap16()
      : Buffer.from(marked)
}

/** The doctype files on the disk. */
export class DoctypeFiles {
  readonly #root: string
  readonly #layers: string[][]

  constructor({ rootDir, layers }: DoctypeFolders) {
    this.#root = rootDir
    this.#layers = layers
  }

  read(): BuilderState {
    const [own] = this.#layers as [string[]]
    const files = scanDoctypes(this.#layers, this.#root).sources.map(({ file }): BuilderFile => ({
      file,
      text: this.#textOf(file) ?? '',
      isWritable: this.#isOurs(file),
    }))
    return {
      files,
      folder: relative(
        this.#root,
        own.find((folder) => existsSync(folder)) ?? own.at(-1)!,
      ).replaceAll('\\', '/'),
    }
  }

  /** Throws unless each edit is of a file in the app's own folders that is still as the edit found it. */
  check(edits: readonly FileEdit[]): void {
    for (const { file, base } of edits) {
      if (!this.#isOurs(file))
        throw new StonecropError(
          'FORBIDDEN',
          `${show(file)} is not a JSON file in the app's doctypes folder, so it is not written.`,
        )
      if (
        existsSync(resolve(this.#root, file))
          ? base === undefined || this.#textOf(file) !== base
          : base !== undefined
      ) {
        throw new StonecropError(
          'CONFLICT',
          `${file} has ${base === undefined ? 'been created' : 'changed'} on the disk meanwhile. Nothing was saved.`,
        )
      }
    }
  }

  write(edits: readonly FileEdit[]): void {
    this.check(edits)
    const staged = edits
      .filter(({ base, text }) => text !== base)
      .map(({ file, base, text }) => {
        const path = realPathOf(resolve(this.#root, file))
        const partial = join(dirname(path), `.${basename(path)}.new`)
        mkdirSync(dirname(path), { recursive: true })
        writeFileSync(partial, base === undefined ? text : encodeLike(readFileSync(path), text), {
          mode: base === undefined ? undefined : statSync(path).mode,
        })
        return [partial, path] as const
      })
    // All are written before any takes its place, since a parent is not valid without its new child.
    for (const [partial, path] of staged) renameSync(partial, path)
  }

  #textOf(file: string): string | undefined {
    try {
      return decodeText(readFileSync(resolve(this.#root, file)))
    } catch {
      return undefined
    }
  }

  #isOurs(file: string): boolean {
    try {
      const path = realPathOf(resolve(this.#root, file))
      return (
        /\.jsonc?$/i.test(path) &&
        this.#layers
          [0]!.map(realPathOf)
          .some(
            (folder) =>
              path.startsWith(folder + sep) &&
              !/(?:^|[/\\])(?:\.|node_modules)/.test(relative(folder, path)),
          )
      )
    } catch {
      return false
    }
  }
}
