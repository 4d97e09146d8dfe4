import { readFileSync } from 'node:fs'
import { join } from 'node:path'

export const baselinePath = (name) => join(import.meta.dirname, '../baseline', name)

export const readBaseline = (name) => readFileSync(baselinePath(name), 'utf8')

export const readBaselineLines = (name) => readBaseline(name).trim().split(/\r?\n/)

/** The lines of a baseline that are not among `current`. More lines in `current` are fine. */
export function missingFrom(current, name) {
  return readBaselineLines(name).filter((line) => !current.includes(line))
}
