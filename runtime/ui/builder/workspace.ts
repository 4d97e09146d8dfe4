import { parse, type ParseError } from 'jsonc-parser'
import { computed, inject, shallowRef, watch, type InjectionKey } from 'vue'
import { required } from '../../schema/assert.ts'
import type { DoctypeMeta } from '../../schema/definitions/doctype.ts'
import type { BuilderFile, BuilderPlan, BuilderState, FileEdit } from '../../schema/editing/api.ts'
import { formatDoctype } from '../../schema/editing/format.ts'
import { JsonText } from '../../schema/editing/json-text.ts'
import { isObject } from '../../schema/json.ts'
import { checkModel } from '../../schema/model/build.ts'
import { nameOfSource } from '../../schema/model/draft.ts'
import type { Model } from '../../schema/model/types.ts'
import { toSlug } from '../../schema/naming.ts'

/** The development server's side of DocBuilder, which reads and writes the doctype files. */
export interface BuilderServer {
  read: () => Promise<BuilderState>
  plan: (edits: readonly FileEdit[]) => Promise<BuilderPlan>
  save: (edits: readonly FileEdit[]) => Promise<unknown>
}

/** A doctype file with its edits. */
export interface Entry {
  file: string
  name: string
  slug: string
  /** The file's text with its edits. */
  text: string
  /** The parsed text. Absent while that is not a JSON object. */
  data?: Partial<DoctypeMeta>
  /** The text as it is on the disk. Absent for a new file. */
  saved?: string
  isWritable: boolean
  isEdited: boolean
  /** Whether the file has changed on the disk since the edits began. */
  isStale: boolean
}

const STORAGE_KEY = 'stonecrop:builder'
const MAX_UNDO_STEPS = 200

function parseObject(text: string): Entry['data'] {
  const errors: ParseError[] = []
  const data = parse(text, errors, { allowTrailingComma: true })
  return errors.length === 0 && isObject(data) ? data : undefined
}

function toEntry(file: string, onDisk?: BuilderFile, edit?: FileEdit): Entry {
  const { text } = required(edit ?? onDisk, 'A file is on the disk or has been created here')
  const data = parseObject(text)
  const name = nameOfSource({ file, data })
  // A slug may end in the parameters of a route, as `order/:id` does.
  const slug = typeof data?.slug === 'string' ? data.slug.replace(/\/:.*/, '') : toSlug(name)
  return {
    file,
    name,
    slug,
    text,
    data,
    saved: onDisk?.text,
    isWritable: onDisk?.isWritable ?? true,
    isEdited: edit !== undefined,
    isStale: edit !== undefined && edit.base !== onDisk?.text,
  }
}

/** Of several items for one file, the last is kept, in the position of the first. */
function byFile<Item extends { file: string }>(items: readonly Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.file, item]))
}

/**
 * Holds the doctype files and their unsaved edits. The edits are kept in `sessionStorage`, because
 * the page reloads whenever a doctype changes on the disk.
 */
export class Workspace {
  readonly server: BuilderServer
  readonly disk = shallowRef<BuilderState>({ files: [] })
  /** At most one for each file. */
  readonly edits = shallowRef<readonly FileEdit[]>(
    JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '[]'),
  )
  /** The earlier values of `edits`, with the latest last. */
  readonly undoStack = shallowRef<readonly (readonly FileEdit[])[]>([])
  /** The last model that had no errors, so that a half-typed formula does not blank the preview. */
  readonly model = computed<Model | undefined>((last) => this.#checked.value.model ?? last)
  readonly problems = computed(() => this.#checked.value.problems)
  readonly entries = computed((): Entry[] => {
    const onDisk = byFile(this.disk.value.files)
    const edits = byFile(this.edits.value)
    const files = new Set([...onDisk.keys(), ...edits.keys()])
    return [...files]
      .map((file) => toEntry(file, onDisk.get(file), edits.get(file)))
      .sort((first, second) => first.name.localeCompare(second.name))
  })

  readonly #checked = computed(() =>
    checkModel(this.entries.value.map(({ file, data }) => ({ file, data }))),
  )
  #lastUndoGroup: string | undefined

  constructor(server: BuilderServer) {
    this.server = server
    watch(this.edits, (edits) => sessionStorage.setItem(STORAGE_KEY, JSON.stringify(edits)), {
      flush: 'sync',
    })
  }

  /** Reads the files, and drops the edits that the disk now holds, or all if it is read-only. */
  async load(): Promise<void> {
    const disk = await this.server.read()
    const isOnDisk = (edit: FileEdit): boolean =>
      disk.files.some(({ file, text }) => file === edit.file && text === edit.text)
    const isReadOnly = disk.folder === undefined

    this.disk.value = disk
    this.edits.value = isReadOnly ? [] : this.edits.value.filter((edit) => !isOnDisk(edit))
  }

  /**
   * Changes any number of files, as one step of undo. Changes to read-only files are ignored.
   *
   * @param work gets a function that opens a file for editing
   * @param undoGroup consecutive changes of the same group, such as keystrokes, are undone together
   */
  change(work: (open: (entry: Entry) => JsonText) => unknown, undoGroup?: string): void {
    const opened = new Map<Entry, JsonText>()
    function open(entry: Entry): JsonText {
      const json = opened.get(entry) ?? new JsonText(entry.text)
      opened.set(entry, json)
      return json
    }
    work(open)

    const edits = [...opened]
      .filter(([entry, { text }]) => entry.isWritable && text !== entry.text)
      .map(([entry, { text }]) => ({ file: entry.file, text, base: this.#baseOf(entry) }))
    if (edits.length > 0) this.#applyEdits(edits, undoGroup)
  }

  /** Adds a doctype with no fields, and returns the name of its file. */
  create(name: string): string {
    const file = `${this.disk.value.folder}/${toSlug(name)}.json`
    this.#applyEdits([{ file, text: formatDoctype({ name, fields: [] }) }])
    return file
  }

  /** Drops a file's edits, by replacing them with an edit that changes nothing. */
  discard(entry: Entry): void {
    this.#applyEdits([{ file: entry.file, base: entry.text, text: entry.text }])
  }

  /**
   * Keeps the edits of a file that has changed on the disk. Saving will overwrite that change,
   * which the diff shows beforehand.
   */
  keepEdits(entry: Entry): void {
    this.#applyEdits([{ file: entry.file, base: entry.saved, text: entry.text }])
  }

  undo(): void {
    this.edits.value = this.undoStack.value.at(-1) ?? this.edits.value
    this.undoStack.value = this.undoStack.value.slice(0, -1)
    this.#lastUndoGroup = undefined
  }

  async save(): Promise<void> {
    await this.server.save(this.edits.value)
    const savedFiles = this.edits.value.map(({ file, text }) => ({ file, text, isWritable: true }))
    const files = byFile([...this.disk.value.files, ...savedFiles])
    this.disk.value = { ...this.disk.value, files: [...files.values()] }
    this.edits.value = []
    this.undoStack.value = []
  }

  /** The text that a file had on the disk when its edits began. */
  #baseOf(entry: Entry): string | undefined {
    const edit = this.edits.value.find(({ file }) => file === entry.file)
    return edit ? edit.base : entry.saved
  }

  #applyEdits(edits: readonly FileEdit[], undoGroup?: string): void {
    const continuesGroup = undoGroup !== undefined && undoGroup === this.#lastUndoGroup
    if (!continuesGroup) {
      this.undoStack.value = [...this.undoStack.value.slice(-MAX_UNDO_STEPS), this.edits.value]
    }
    this.#lastUndoGroup = undoGroup

    const merged = byFile([...this.edits.value, ...edits])
    this.edits.value = [...merged.values()].filter(({ base, text }) => text !== base)
  }
}

export const WORKSPACE_KEY: InjectionKey<Workspace> = Symbol('builder')

export function useWorkspace(): Workspace {
  return required(inject(WORKSPACE_KEY), 'The panels are rendered inside DocBuilder')
}
