import type { DoctypeMeta, LinkDeclaration } from '../definitions/doctype.ts'
import { findUnknownKeys } from '../definitions/unknown-keys.ts'
import { validateDoctype } from '../definitions/validate.ts'
import { getDefaultComponent } from '../field-types/index.ts'
import { isObject } from '../json.ts'
import { camelToLabel, lookupKey, toSlug } from '../naming.ts'
import { offerChoices, show } from '../wording.ts'
import { within, type SourceLocation, type Report } from './problems.ts'
import type { Doctype, DoctypeSource, Field, Link, Workflow } from './types.ts'

/** A doctype on its way from its file into the model. Each part remembers where it was written. */
export interface Draft extends Pick<
  Doctype,
  'name' | 'slug' | 'file' | 'fields' | 'links' | 'primaryKey' | 'owners'
> {
  meta: DoctypeMeta
  declaredLinks: Map<string, LinkDeclaration>
  workflow?: Workflow
  /** Locations by top-level key, field or link. Inherited ones lie in another file. */
  locations: Map<string | Field | LinkDeclaration | Link, SourceLocation>
}

export function locationOf(
  draft: Draft,
  part: string | Field | LinkDeclaration | Link,
  ...path: (string | number)[]
): SourceLocation {
  return within(
    draft.locations.get(part) ?? { file: draft.file, path: typeof part === 'string' ? [part] : [] },
    ...path,
  )
}

export function fieldOf(holder: { fields: readonly Field[] }, name: string): Field | undefined {
  return holder.fields.find((field) => field.fieldname === name)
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
  return isObject(data) && typeof data.name === 'string' && data.name ? data.name : fileStem(file)
}

/** `user/:id` is the doctype at `user`. */
function plainSlug(meta: DoctypeMeta): string {
  return (
    (meta.slug ?? toSlug(meta.name))
      .split('/')
      .filter((segment) => segment && !segment.startsWith(':'))
      .join('/') || toSlug(meta.name)
  )
}

/** Checks the shape of one file. Returns nothing if it has errors. */
export function createDraft(source: DoctypeSource, report: Report): Draft | undefined {
  const { file } = source
  const data = isObject(source.data) ? { name: nameOfSource(source), ...source.data } : source.data
  const fieldsKey =
    isObject(source.data) && !source.data.fields && source.data.schema ? 'schema' : 'fields'
  const at = (path: SourceLocation['path']): SourceLocation => ({
    file,
    path: path[0] === 'fields' ? [fieldsKey, ...path.slice(1)] : path,
  })

  const result = validateDoctype(data)
  for (const { path, message } of result.errors) report.error(at(path), message)
  for (const { path, message } of findUnknownKeys(data)) report.warn(at(path), message)
  if (!result.success) return undefined

  const meta = structuredClone(result.data)
  const declaredLinks = new Map(Object.entries(meta.links ?? {}))
  // These three are the model's own, whatever a file says.
  const fields = meta.fields.map(
    ({ implicit: _implicit, key: _key, generated: _generated, ...field }) => createField(field),
  )
  const locations: Draft['locations'] = new Map(Object.keys(meta).map((key) => [key, at([key])]))
  fields.forEach((field, index) => locations.set(field, at(['fields', index])))
  declaredLinks.forEach((link, name) => locations.set(link, at(['links', name])))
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
    this.#byKey.set(lookupKey(draft.name), draft).set(lookupKey(draft.slug), draft)
  }

  /** A link to a file that has errors of its own is not a further error. */
  addBroken(source: DoctypeSource): void {
    this.#broken.add(lookupKey(nameOfSource(source)))
  }

  find(name: string): Draft | undefined {
    return this.#byKey.get(lookupKey(name))
  }

  require(name: string, location: SourceLocation): Draft | undefined {
    const draft = this.find(name)
    if (!draft && !this.#broken.has(lookupKey(name))) {
      this.#report.error(
        location,
        `There is no doctype ${show(name)}.${offerChoices(
          name,
          this.all.map((known) => known.slug),
        )}`,
      )
    }
    return draft
  }
}

/** Reports a name that is no field of `draft`. */
export function requireField(
  draft: Draft,
  name: string,
  location: SourceLocation,
  report: Report,
): Field | undefined {
  const field = fieldOf(draft, name)
  if (!field)
    report.error(
      location,
      `${draft.name} has no field ${show(name)}.${offerChoices(
        name,
        draft.fields.map((known) => known.fieldname),
      )}`,
    )
  return field
}
