import { required } from '../assert.ts'
import type { DoctypeMeta, LinkDeclaration } from '../definitions/doctype.ts'
import { findUnknownKeys } from '../definitions/unknown-keys.ts'
import { validateDoctype } from '../definitions/validate.ts'
import { getDefaultComponent } from '../field-types/index.ts'
import { isObject } from '../json.ts'
import { camelToLabel, lookupKey, toSlug } from '../naming.ts'
import { offerChoices, show } from '../wording.ts'
import { within, type SourceLocation, type Report } from './problems.ts'
import type { Doctype, DoctypeSource, Field, Link, Workflow } from './types.ts'

/** A top-level key of a doctype, or one of its fields or links. */
type Part = string | Field | LinkDeclaration | Link

/** A doctype on its way from its file into the model. */
export interface Draft extends Pick<
  Doctype,
  'name' | 'slug' | 'file' | 'fields' | 'links' | 'primaryKey' | 'owners'
> {
  meta: DoctypeMeta
  declaredLinks: Map<string, LinkDeclaration>
  workflow?: Workflow
  /** Where each part is written. An inherited part lies in another file. */
  locations: Map<Part, SourceLocation>
}

/** What a check of one doctype works with. */
export interface CheckContext {
  draft: Draft
  drafts: Drafts
  report: Report
}

/** Where a part is written, or a value at `path` inside it. */
export function locationOf(draft: Draft, part: Part, ...path: (string | number)[]): SourceLocation {
  const unwritten = { file: draft.file, path: typeof part === 'string' ? [part] : [] }
  return within(draft.locations.get(part) ?? unwritten, ...path)
}

export function fieldOf(holder: { fields: readonly Field[] }, name: string): Field | undefined {
  return holder.fields.find((field) => field.fieldname === name)
}

export function linkOf(draft: Draft, name: string): Link | undefined {
  return draft.links.find((link) => link.name === name)
}

export function createField(meta: Pick<Field, 'fieldname' | 'fieldtype'> & Partial<Field>): Field {
  return {
    ...meta,
    label: meta.label ?? (camelToLabel(meta.fieldname) || meta.fieldname),
    component: meta.component ?? getDefaultComponent(meta.fieldtype),
  }
}

export function fileStem(file: string): string {
  return file.replace(/^.*[/\\]/, '').replace(/\.jsonc?$/i, '')
}

/** The name that a file gives its doctype, even a file that has errors. */
export function nameOfSource({ file, data }: DoctypeSource): string {
  const name = isObject(data) ? data.name : undefined
  return typeof name === 'string' && name ? name : fileStem(file)
}

/** The slug without its route parameters, so that `user/:id` gives `user`. */
function plainSlug({ name, slug = toSlug(name) }: DoctypeMeta): string {
  const segments = slug.split('/').filter((segment) => segment && !segment.startsWith(':'))
  return segments.join('/') || toSlug(name)
}

/** Checks the shape of one file. Returns nothing if it has errors. */
export function createDraft(source: DoctypeSource, report: Report): Draft | undefined {
  const { file } = source
  const data = isObject(source.data) ? { name: nameOfSource(source), ...source.data } : source.data

  // Validation knows the fields as `fields`, but the file may have them under `schema`.
  const usesSchemaKey = isObject(source.data) && !source.data.fields && Boolean(source.data.schema)
  function locate(path: SourceLocation['path']): SourceLocation {
    const [key, ...rest] = path
    return { file, path: usesSchemaKey && key === 'fields' ? ['schema', ...rest] : path }
  }

  const result = validateDoctype(data)
  for (const { path, message } of result.errors) report.error(locate(path), message)
  for (const { path, message } of findUnknownKeys(data)) report.warn(locate(path), message)
  if (!result.success) return undefined

  const meta = structuredClone(result.data)
  const declaredLinks = new Map(Object.entries(meta.links ?? {}))
  // Only the model may set `implicit`, `key` and `generated`, so a file's values are dropped.
  const fields = meta.fields.map(
    ({ implicit: _implicit, key: _key, generated: _generated, ...field }) => createField(field),
  )

  const locations = new Map<Part, SourceLocation>()
  for (const key of Object.keys(meta)) locations.set(key, locate([key]))
  for (const [index, field] of fields.entries()) locations.set(field, locate(['fields', index]))
  for (const [name, link] of declaredLinks) locations.set(link, locate(['links', name]))
  return {
    name: meta.name,
    slug: plainSlug(meta),
    file,
    meta,
    fields,
    declaredLinks,
    locations,
    links: [],
    primaryKey: [],
    owners: [],
  }
}

/** Finds drafts by name or slug, and reports references that lead nowhere. */
export class Drafts {
  readonly all: Draft[] = []
  readonly #byKey = new Map<string, Draft>()
  readonly #broken = new Set<string>()
  readonly #report: Report

  constructor(report: Report) {
    this.#report = report
  }

  add(draft: Draft): void {
    for (const key of ['name', 'slug'] as const) {
      const other = this.find(draft[key])
      if (!other) continue
      this.#report.error(
        locationOf(draft, key),
        `The ${key} ${show(draft[key])} is already the name or slug of the doctype in ${other.file}. Change one of them.`,
      )
      return
    }
    this.all.push(draft)
    this.#byKey.set(lookupKey(draft.name), draft)
    this.#byKey.set(lookupKey(draft.slug), draft)
  }

  /** Notes a file that has errors of its own, so that a link to it is not a further error. */
  addBroken(source: DoctypeSource): void {
    this.#broken.add(lookupKey(nameOfSource(source)))
  }

  find(name: string): Draft | undefined {
    return this.#byKey.get(lookupKey(name))
  }

  targetOf(link: Link): Draft {
    return required(this.find(link.target), 'A link is made only if its target exists')
  }

  /** Finds a draft, and reports a name that no doctype has. */
  require(name: string, location: SourceLocation): Draft | undefined {
    const draft = this.find(name)
    if (!draft && !this.#broken.has(lookupKey(name))) {
      const slugs = this.all.map((known) => known.slug)
      this.#report.error(location, `There is no doctype ${show(name)}.${offerChoices(name, slugs)}`)
    }
    return draft
  }
}

export function describeMissingField(draft: Draft, name: string): string {
  const names = draft.fields.map((field) => field.fieldname)
  return `${draft.name} has no field ${show(name)}.${offerChoices(name, names)}`
}

/** Finds a field, and reports a name that is no field of `draft`. */
export function requireField(
  draft: Draft,
  name: string,
  location: SourceLocation,
  report: Report,
): Field | undefined {
  const field = fieldOf(draft, name)
  if (!field) report.error(location, describeMissingField(draft, name))
  return field
}
