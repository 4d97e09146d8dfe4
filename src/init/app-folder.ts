import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'

/** The app that the installer works on, and the account of what it did there. */
export class AppFolder {
  readonly root: string
  readonly done: string[] = []
  /** What the user must do by hand. */
  readonly todo: string[] = []

  constructor(root: string) {
    this.root = root
  }

  name(path: string): string {
    return relative(this.root, resolve(this.root, path)).replaceAll('\\', '/')
  }

  read(path: string): string | undefined {
    const file = resolve(this.root, path)
    return existsSync(file) ? readFileSync(file, 'utf8') : undefined
  }

  /** A file that is there already stays as it is. */
  create(path: string, text: string): void {
    const file = resolve(this.root, path)
    if (existsSync(file)) return
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, text, { flag: 'wx' })
    this.done.push(`Created ${this.name(path)}`)
  }

  /** `change` sees plain line feeds and no byte-order mark, and the file keeps what it had of both. */
  edit(path: string, what: string, change: (text: string) => string): void {
    const before = this.read(path) ?? ''
    const plain = before.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n')
    const after = change(plain)
    if (after === plain) return
    writeFileSync(
      resolve(this.root, path),
      (before.startsWith('\uFEFF') ? '\uFEFF' : '') +
        (before.includes('\r\n') ? after.replaceAll('\n', '\r\n') : after),
    )
    this.done.push(`${what} ${this.name(path)}`)
  }

  appendLine(path: string, what: string, line: string): void {
    this.edit(path, what, (text) => `${text}${/^$|\n$/.test(text) ? '' : '\n'}${line}\n`)
  }
}
