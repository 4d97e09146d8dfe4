import { parse, type ParseError } from 'jsonc-parser'
import { computed, inject, shallowRef, watch, type InjectionKey } from 'vue'
import type { DoctypeMeta } from '../../schema/definitions/doctype.ts'
import type { BuilderPlan, BuilderState, FileEdit } from '../../schema/editing/api.ts'
import { formatDoctype } from '../../schema/editing/format.ts'
import { JsonText } from '../../schema/editing/json-text.ts'
import { isObject } from '../../schema/json.ts'
import { checkModel } from '../../schema/model/build.ts'
import { nameOfSource } from '../../schema/model/draft.ts'
import type { Model } from '../../schema/model/types.ts'
import { toSlug } from '../../schema/naming.ts'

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
  text: string
  /** Absent while the file is not JSON. */
  data?: Partial<DoctypeMeta>
  /** As it is on the disk; absent for a new file. */
  saved?: string
  isWritable: boolean
  isEdited: boolean
  /** The disk has changed under the edits. */
  isStale: boolean
}

const STORAGE_KEY = 'stonecrop:builder'
const MOST_STEPS = 200

function parseObject(text: string): Entry['data'] {
  const errors: ParseError[] = []
  const data = parse(text, errors, { allowTrailingComma: true })
  return errors.length === 0 && isObject(data) ? data : undefined
}

/** The doctype files, and the edits of them that are not saved yet. Those outlast the reload that follows any change of a doctype. */
export class Workspace {
  readonly server: BuilderServer
  readonly disk = shallowRef<BuilderState>({ files: [] })
  readonly edits = shallowRef<readonly FileEdit[]>(
    JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '[]'),
  )
  readonly past = shallowRef<readonly (readonly FileEdit[])[]>([])
  /** The last that had no errors, so that a half-typed formula does not blank the preview. */
  readonly model = computed<Model | undefined>((last) => this.#checked.value.model ?? last)
  readonly problems = computed(() => this.#checked.value.problems)
  readonly entries = computed((): Entry[] => {
    const [files, edits] = [
      new Map(this.disk.value.files.map((file) => [file.file, file])),
      new Map(this.edits.value.map((edit) => [edit.file, edit])),
    ]
    return [...new Set([...files.keys(), ...edits.keys()])]
      .map((file) => {
        const [saved, edit] = [files.get(file), edits.get(file)]
        const text = (edit ?? saved!).text
        const data = parseObject(text)
        const name = nameOfSource({ file, data })
        const slug = typeof data?.slug === 'string' ? data.slug.replace(/\/:.*/, '') : toSlug(name)
        return {
          file,
          name,
          slug,
          text,
          data,
          saved: saved?.text,
          isWritable: saved?.isWritable ?? true,
          isEdited: Boolean(edit),
          isStale: Boolean(edit) && edit!.base !== saved?.text,
        }
      })
      .sort((first, second) => first.name.localeCompare(second.name))
  })

  readonly #checked = computed(() =>
    checkModel(this.entries.value.map(({ file, data }) => ({ file, data }))),
  )
  #lastStep: string | undefined

  constructor(server: BuilderServer) {
    this.server = server
    watch(this.edits, (edits) => sessionStorage.setItem(STORAGE_KEY, JSON.stringify(edits)), {
      flush: 'sync',
    })
  }

  async load(): Promise<void> {
    const { files, folder } = (this.disk.value = await this.server.read())
    this.edits.value =
      folder === undefined
        ? []
        : this.edits.value.filter(
            (edit) => !files.some(({ file, text }) => file === edit.file && text === edit.text),
          )
  }

  /**
   * One step of undo, over any files.
   *
   * @param step steps that follow each other under one name, as keys do, are undone together
   */
  change(work: (open: (entry: Entry) => JsonText) => unknown, step?: string): void {
    const opened = new Map<Entry, JsonText>()
    work((entry) => opened.get(entry) ?? opened.set(entry, new JsonText(entry.text)).get(entry)!)
    const changed = [...opened].filter(
      ([entry, { text }]) => entry.isWritable && text !== entry.text,
    )
    if (changed.length > 0)
      this.#put(
        changed.map(([entry, { text }]) => ({
          file: entry.file,
          text,
          base: this.#editOf(entry) ? this.#editOf(entry)!.base : entry.saved,
        })),
        step,
      )
  }

  create(name: string): string {
    const file = `${this.disk.value.folder}/${toSlug(name)}.json`
    this.#put([{ file, text: formatDoctype({ name, fields: [] }) }])
    return file
  }

  discard(entry: Entry): void {
    this.#put([{ file: entry.file, base: entry.text, text: entry.text }])
  }

  /** The edits then replace what has come to the disk, which the diff shows before a save. */
  keepEdits(entry: Entry): void {
    this.#put([{ file: entry.file, base: entry.saved, text: entry.text }])
  }

  undo(): void {
    ;[this.edits.value, this.past.value, this.#lastStep] = [
      this.past.value.at(-1) ?? this.edits.value,
      this.past.value.slice(0, -1),
      undefined,
    ]
  }

  async save(): Promise<void> {
    await this.server.save(this.edits.value)
    const files = new Map(
      [
        ...this.disk.value.files,
        ...this.edits.value.map(({ file, text }) => ({ file, text, isWritable: true })),
      ].map((entry) => [entry.file, entry]),
    )
    ;[this.disk.value, this.edits.value, this.past.value] = [
      { ...this.disk.value, files: [...files.values()] },
      [],
      [],
    ]
  }

  #editOf({ file }: Entry): FileEdit | undefined {
    return this.edits.value.find((edit) => edit.file === file)
  }

  #put(edits: readonly FileEdit[], step?: string): void {
    if (step === undefined || step !== this.#lastStep)
      this.past.value = [...this.past.value.slice(-MOST_STEPS), this.edits.value]
    this.#lastStep = step
    this.edits.value = [
      ...new Map([...this.edits.value, ...edits].map((edit) => [edit.file, edit])).values(),
    ].filter(({ base, text }) => text !== base)
  }
}

export const WORKSPACE_KEY: InjectionKey<Workspace> = Symbol('builder')
export const useWorkspace = (): Workspace => inject(WORKSPACE_KEY)!
