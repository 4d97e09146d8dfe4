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
  /** The model is absent if any problem is an error. */
  model?: Model
  problems: Problem[]
}

interface FoundFile {
  /** The path inside its doctypes folder. */
  path: string
  /** The lookup key of its doctype's name. */
  nameKey: string
  file: DoctypeFile
}

function isHidden(path: string): boolean {
  return path.split(/[/\\]/).some((part) => part.startsWith('.') || part === 'node_modules')
}

function listJsonFiles(folder: string): string[] {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.jsonc?$/i.test(path) && !isHidden(path))
    .sort()
}

/** The name of a file in messages. It is relative to the root, unless the file lies far outside. */
function displayNameOf(absolutePath: string, root: string): string {
  const relativePath = relative(root, absolutePath)
  const isFarOutside = relativePath.startsWith(join('..', '..'))
  const name = isFarOutside ? absolutePath : relativePath
  return name.replaceAll('\\', '/')
}

function readFolder(folder: string, root: string): FoundFile[] {
  return listJsonFiles(folder).map((path) => {
    const absolutePath = join(folder, path)
    const file = readDoctypeFile(absolutePath, displayNameOf(absolutePath, root))
    return { path, nameKey: lookupKey(nameOfSource(file)), file }
  })
}

function readLayers(layers: readonly (readonly string[])[], root: string): DoctypeFile[] {
  const files: DoctypeFile[] = []
  const earlierPaths = new Set<string>()
  const earlierNames = new Set<string>()
  for (const folders of layers) {
    // The files of one layer do not hide each other, so a clash among them is reported later.
    const visible = folders
      .flatMap((folder) => readFolder(folder, root))
      .filter(({ path, nameKey }) => !earlierPaths.has(path) && !earlierNames.has(nameKey))
    for (const { path, nameKey, file } of visible) {
      files.push(file)
      earlierPaths.add(path)
      earlierNames.add(nameKey)
    }
  }
  return files
}

function byFileAndLine(first: Problem, second: Problem): number {
  return first.file.localeCompare(second.file) || (first.line ?? 0) - (second.line ?? 0)
}

/**
 * Reads and checks every doctype file.
 *
 * @param layers the folders of each layer, the app's first. A file hides any in a later layer that
 *   has the same path or the same doctype name.
 * @param root the folder that file names in messages are relative to
 */
export function scanDoctypes(
  layers: readonly (readonly string[])[],
  root: string,
  options?: ModelOptions,
): Scan {
  const files = readLayers(layers, root)
  const sources = files.map(({ file, data }) => ({ file, data }))
  const checked = checkModel(sources, options)

  const filesByName = new Map(files.map((file) => [file.file, file]))
  const problems = files.flatMap((file) => file.problems)
  for (const problem of checked.problems) {
    const position = filesByName.get(problem.file)?.locate(problem.path)
    problems.push({ ...problem, ...position })
  }
  problems.sort(byFileAndLine)
  return { sources, problems, model: problems.some(isError) ? undefined : checked.model }
}

/**
 * Resolves a folder that a user named. Unlike a default folder, it is a mistake if it is missing.
 */
export function requireFolder(folder: string): string {
  const path = resolve(folder)
  if (!existsSync(folder)) {
    throw new SetupError(`The doctypes folder ${path} does not exist. Create it, or name another.`)
  }
  return path
}
