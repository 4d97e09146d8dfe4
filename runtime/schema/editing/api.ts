import type { Problem } from '../model/problems.ts'

export interface BuilderFile {
  /** The file's path from the app's root. */
  file: string
  text: string
  /** False for a layer's file, and for every file outside development. */
  isWritable: boolean
}

export interface BuilderState {
  files: BuilderFile[]
  /** The folder for new files. It is absent where nothing can be written. */
  folder?: string
}

export interface FileEdit {
  file: string
  /** The text that the edit started from; absent for a new file. */
  base?: string
  text: string
}

/** What a save would do. It is refused while there are errors or a refusal. */
export interface BuilderPlan {
  diffs: { file: string; lines: string[] }[]
  problems: Problem[]
  statements: string[]
  warnings: string[]
  refusal?: string
}
