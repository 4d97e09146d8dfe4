import { existsSync, readdirSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import { SetupError } from '../../schema/errors.ts'
import { checkModel, type ModelOptions } from '../../schema/model/build.ts'
import { nameOfSource } from '../../schema/model/draft.ts'
import { isError, type Problem } from '../../schema/model/problems.ts'
import type { DoctypeSource, Model } from '../../schema/model/types.ts'
import { lookupKey } from '../../schema/naming.ts'
import { readDoctypeFile, type DoctypeFile } from './file.ts'

export interface Scan {
  sources: DoctypeSource[]
  /** Absent if any problem is an error. */
  model?: Model
  problems: Problem[]
}

const isHidden = (path: string): boolean =>
  path.split(/[/\\]/).some((part) => part.startsWith('.') || part === 'node_modules')

function listJsonFiles(folder: string): string[] {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.jsonc?$/i.test(path) && !isHidden(path))
    .sort()
}

/**
 * Reads and checks every doctype file.
 *
 * @param layers the folders of each layer, the app's first. A file hides a later layer's of the same path or name.
 * @param root the folder that file names in messages are relative to
 */
export function scanDoctypes(
  layers: readonly (readonly string[])[],
  root: string,
  options?: ModelOptions,
): Scan {
  const files: DoctypeFile[] = []
  const claimed = new Set<string>()
  for (const folders of layers) {
    const found = folders
      .flatMap((folder) =>
        listJsonFiles(folder).map((path) => {
          const absolute = join(folder, path)
          const shown = relative(root, absolute)
          const file = readDoctypeFile(
            absolute,
            (shown.startsWith(join('..', '..')) ? absolute : shown).replaceAll('\\', '/'),
          )
          return { file, claims: [`path ${path}`, `name ${lookupKey(nameOfSource(file))}`] }
        }),
      )
      .filter(({ claims }) => !claims.some((claim) => claimed.has(claim)))
    files.push(...found.map(({ file }) => file))
    for (const claim of found.flatMap(({ claims }) => claims)) claimed.add(claim)
  }

  const sources = files.map(({ file, data }) => ({ file, data }))
  const checked = checkModel(sources, options)
  const byName = new Map(files.map((file) => [file.file, file]))
  const problems = [
    ...files.flatMap((file) => file.problems),
    ...checked.problems.map((problem) => ({
      ...problem,
      ...byName.get(problem.file)?.locate(problem.path),
    })),
  ].sort(
    (first, second) =>
      first.file.localeCompare(second.file) || (first.line ?? 0) - (second.line ?? 0),
  )
  return { sources, problems, model: problems.some(isError) ? undefined : checked.model }
}

/** For a folder that a user named, where a missing one is a mistake. */
export function requireFolder(folder: string): string {
  if (!existsSync(folder))
    throw new SetupError(
      `The doctypes folder ${resolve(folder)} does not exist. Create it, or name another.`,
    )
  return resolve(folder)
}
