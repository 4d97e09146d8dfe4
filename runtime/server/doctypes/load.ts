import { SetupError } from '../../schema/errors.ts'
import { DoctypeError, formatProblem } from '../../schema/model/problems.ts'
import type { DoctypeSource, Model } from '../../schema/model/types.ts'
import { log } from '../log.ts'
import { requireFolder, scanDoctypes, type Scan } from './scan.ts'

let loaded: readonly DoctypeSource[] | undefined

/** Makes these the doctypes of every schema that is built from now on. */
export function setLoadedDoctypes(sources: readonly DoctypeSource[]): void {
  loaded = sources
}

export function loadedDoctypes(): readonly DoctypeSource[] {
  if (!loaded) {
    throw new SetupError(
      "No doctypes are loaded. Call loadDoctypes('./doctypes') before the schema is built.",
    )
  }
  return loaded
}

/** Logs the warnings of a scan, and throws its errors. */
export function acceptScan({ model, problems }: Scan): Model {
  for (const problem of problems) {
    if (problem.severity === 'warning') log.warn(formatProblem(problem))
  }
  if (!model) throw new DoctypeError(problems)
  return model
}

/**
 * Reads the doctype files of one or more folders for `createStonecropPlugin`, in place of any that
 * were read before. A file hides one of the same path or doctype name in a later folder.
 * If any file is faulty, it throws an error that lists every fault by file and position.
 *
 * @example loadDoctypes('./doctypes')
 */
export function loadDoctypes(folders: string | readonly string[]): void {
  const layers = [folders].flat().map((folder) => [requireFolder(folder)])
  const scan = scanDoctypes(layers, process.cwd())
  acceptScan(scan)
  setLoadedDoctypes(scan.sources)
}
