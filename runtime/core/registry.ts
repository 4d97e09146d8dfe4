import { lookupKey } from '../schema/naming.ts'
import { Doctype, type DoctypeConfig } from './doctype.ts'

export interface RouteContext {
  path: string
  segments: string[]
}

type MaybeDoctype = Doctype | DoctypeConfig | null | undefined
export type GetMeta = (context: RouteContext) => MaybeDoctype | Promise<MaybeDoctype>

/** The doctypes that an app knows so far. */
export class Registry {
  /** By slug. */
  readonly registry: Record<string, Doctype> = Object.create(null)
  /** Loads a doctype that is not registered yet. */
  getMeta: GetMeta | undefined

  addDoctype(doctype: Doctype): void {
    this.registry[doctype.slug] = doctype
  }

  /** By name or slug, in any casing. */
  getDoctype(nameOrSlug: string): Doctype | undefined {
    const key = lookupKey(nameOrSlug)
    return this.registry[nameOrSlug] ?? Object.values(this.registry).find(({ name, slug }) => lookupKey(name) === key || lookupKey(slug) === key)
  }

  /** The registered doctype, or else the one that `getMeta` gives, which is then registered. */
  async loadDoctype(nameOrSlug: string): Promise<Doctype | undefined> {
    const found = this.getDoctype(nameOrSlug) ?? await this.getMeta?.({ path: `/${nameOrSlug}`, segments: [nameOrSlug] })
    if (!found) return undefined
    const doctype = Doctype.fromObject(found)
    this.addDoctype(doctype)
    return doctype
  }
}
