import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { inject } from 'vitest'

export const ROOT = resolve(import.meta.dirname, '../..')

/** Writes files by relative path. An object is written as JSON. */
export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(
      join(folder, path),
      typeof content === 'string' || content instanceof Uint8Array
        ? content
        : JSON.stringify(content, null, 2),
    )
  }
  return folder
}

/** A folder outside the checkout, which is removed after the run. */
export const tempFolder = (files = {}) =>
  writeFiles(mkdtempSync(join(inject('scratch'), 'case-')), files)

/** The path of a file in the folder of public data beside the checkout. The test is skipped where it is absent. */
export function sharedFile({ skip }, path) {
  const file = resolve(ROOT, '../shared', path)
  skip(!existsSync(file), `../shared/${path} is not here`)
  return file
}
