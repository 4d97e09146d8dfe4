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
import { required } from '../../schema/assert.ts'
import type { BuilderFile, BuilderState, FileEdit } from '../../schema/editing/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import { decodeText, detectEncoding } from '../doctypes/decode.ts'
import { scanDoctypes } from '../doctypes/scan.ts'

/** Where the doctypes lie in development. */
export interface DoctypeFolders {
  rootDir: string
  /** The doctype folders of each layer, the app's first. */
  layers: string[][]
}

/** A file's new content, written beside it and not yet moved into its place. */
interface StagedFile {
  temporaryPath: string
  path: string
}

const JSON_EXTENSION = /\.jsonc?$/i
const HIDDEN_PATH = /(?:^|[/\\])(?:\.|node_modules)/
const BYTE_ORDER_MARK_IN_HEX = /^(?:efbbbf|fffe|feff)/

/**
 * Follows the symbolic links in the part of a path that exists. It throws for a link that leads
 * nowhere.
 */
function realPathOf(path: string): string {
  const exists = lstatSync(path, { throwIfNoEntry: false }) !== undefined
  return exists ? realpathSync(path) : join(realPathOf(dirname(path)), basename(path))
}

function isVisibleInside(folder: string, path: string): boolean {
  return path.startsWith(folder + sep) && !HIDDEN_PATH.test(relative(folder, path))
}

/** Encodes text as the original was: in UTF-16 or UTF-8, and with a byte-order mark or without. */
function encodeLike(original: Buffer, text: string): Buffer {
  const hasMark = BYTE_ORDER_MARK_IN_HEX.test(original.toString('hex', 0, 3))
  const content = hasMark ? `\uFEFF${text}` : text
  const encoding = detectEncoding(original)
  if (encoding === 'utf-16le') return Buffer.from(content, 'utf16le')
  if (encoding === 'utf-16be') return Buffer.from(content, 'utf16le').swap16()
  return Buffer.from(content)
}

/** The doctype files on the disk, as the builder reads and writes them. */
export class DoctypeFiles {
  readonly #root: string
  readonly #layers: string[][]

  constructor({ rootDir, layers }: DoctypeFolders) {
    this.#root = rootDir
    this.#layers = layers
  }

  read(): BuilderState {
    const { sources } = scanDoctypes(this.#layers, this.#root)
    const files = sources.map(({ file }): BuilderFile => ({
      file,
      text: this.#textOf(file) ?? '',
      isWritable: this.#isWritable(file),
    }))
    const folder = relative(this.#root, this.#folderForNewFiles()).replaceAll('\\', '/')
    return { files, folder }
  }

  /** Throws unless each edit is of a file in the app's own folders that has not changed since. */
  check(edits: readonly FileEdit[]): void {
    for (const edit of edits) {
      const { file, base } = edit
      if (!this.#isWritable(file)) {
        throw new StonecropError(
          'FORBIDDEN',
          `${show(file)} is not a JSON file in the app's doctypes folder, so it is not written.`,
        )
      }
      if (!this.#isUnchanged(edit)) {
        const change = base === undefined ? 'been created' : 'changed'
        const message = `${file} has ${change} on the disk meanwhile. Nothing was saved.`
        throw new StonecropError('CONFLICT', message)
      }
    }
  }

  write(edits: readonly FileEdit[]): void {
    this.check(edits)
    // Every file is written before any is moved into its place, since a parent is not valid without
    // its new child.
    const changes = edits.filter(({ base, text }) => text !== base)
    const staged = changes.map((edit) => this.#stage(edit))
    for (const { temporaryPath, path } of staged) renameSync(temporaryPath, path)
  }

  #stage({ file, base, text }: FileEdit): StagedFile {
    const path = realPathOf(resolve(this.#root, file))
    const temporaryPath = join(dirname(path), `.${basename(path)}.new`)
    mkdirSync(dirname(path), { recursive: true })
    if (base === undefined) {
      writeFileSync(temporaryPath, text)
    } else {
      const content = encodeLike(readFileSync(path), text)
      writeFileSync(temporaryPath, content, { mode: statSync(path).mode })
    }
    return { temporaryPath, path }
  }

  #appFolders(): string[] {
    return required(this.#layers[0], 'The app is the first layer')
  }

  #folderForNewFiles(): string {
    const folders = this.#appFolders()
    const existing = folders.find((folder) => existsSync(folder))
    return existing ?? required(folders.at(-1), 'Every layer has a doctypes folder')
  }

  /** Returns undefined for a file that cannot be read or decoded. */
  #textOf(file: string): string | undefined {
    try {
      return decodeText(readFileSync(resolve(this.#root, file)))
    } catch {
      return undefined
    }
  }

  /** Whether a file is as its edit found it. An edit without a `base` found no file. */
  #isUnchanged({ file, base }: FileEdit): boolean {
    const exists = existsSync(resolve(this.#root, file))
    if (base === undefined) return !exists
    return exists && this.#textOf(file) === base
  }

  /** Only JSON files in the app's own folders are written, judged by where their links lead. */
  #isWritable(file: string): boolean {
    try {
      const path = realPathOf(resolve(this.#root, file))
      if (!JSON_EXTENSION.test(path)) return false
      const folders = this.#appFolders().map(realPathOf)
      return folders.some((folder) => isVisibleInside(folder, path))
    } catch {
      return false
    }
  }
}
