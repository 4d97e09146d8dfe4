import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'

const BYTE_ORDER_MARK = '\uFEFF'

/** Edits the files of the app that the installer works on, and keeps a list of what it did. */
export class AppFolder {
  readonly root: string
  /** The steps that the installer has taken, as it reports them. */
  readonly done: string[] = []
  /** The steps that the user must take by hand. */
  readonly todo: string[] = []

  constructor(root: string) {
    this.root = root
  }

  /** Returns a path as messages show it: from the app's root, and with forward slashes. */
  relativePath(path: string): string {
    return relative(this.root, resolve(this.root, path)).replaceAll('\\', '/')
  }

  read(path: string): string | undefined {
    const file = resolve(this.root, path)
    return existsSync(file) ? readFileSync(file, 'utf8') : undefined
  }

  /** Creates a file, unless it exists. */
  create(path: string, text: string): void {
    const file = resolve(this.root, path)
    if (existsSync(file)) return
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, text, { flag: 'wx' })
    this.done.push(`Created ${this.relativePath(path)}`)
  }

  /**
   * Changes the text of a file. `change` sees plain line feeds and no byte-order mark, but the file
   * keeps the line endings and the mark that it had.
   *
   * @param description the words that come before the file's name in the report
   */
  edit(path: string, description: string, change: (text: string) => string): void {
    const original = this.read(path) ?? ''
    const mark = original.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : ''
    const lineEnding = original.includes('\r\n') ? '\r\n' : '\n'

    const before = original.slice(mark.length).replaceAll('\r\n', '\n')
    const after = change(before)
    if (after === before) return
    writeFileSync(resolve(this.root, path), mark + after.replaceAll('\n', lineEnding))
    this.done.push(`${description} ${this.relativePath(path)}`)
  }

  appendLine(path: string, description: string, line: string): void {
    this.edit(path, description, (text) => {
      const separator = text === '' || text.endsWith('\n') ? '' : '\n'
      return `${text}${separator}${line}\n`
    })
  }
}
