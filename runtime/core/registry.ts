import type { Component } from 'vue'
import type { FieldMeta } from '../schema/definitions/field.ts'
import { own } from '../schema/json.ts'
import { lookupKey } from '../schema/naming.ts'
import { Doctype, type DoctypeConfig } from './doctype.ts'

export interface RouteContext {
  path: string
  segments: string[]
}

type MaybeDoctype = Doctype | DoctypeConfig | null | undefined
export type GetMeta = (context: RouteContext) => MaybeDoctype | Promise<MaybeDoctype>

/** The part of a Vue Router that is used, so that an app without one need not install it. */
export interface RouterLike {
  currentRoute: { readonly value: { path: string; query: Readonly<Record<string, unknown>> } }
  push(to: string): unknown
  replace(to: string): unknown
  resolve(to: string): { href: string }
  addRoute(route: {
    name: string
    path: string
    component: Component
    meta: Record<string, unknown>
  }): unknown
  beforeEach(
    guard: (to: { path: string }, from: { path: string }) => boolean | Promise<boolean>,
  ): () => void
}

/** A field as a form takes it. A nested form or table has the fields of its records in `schema`. */
export type ResolvedField = Pick<FieldMeta, 'fieldname'> &
  Partial<FieldMeta> & { doctype?: string; schema?: ResolvedField[] }

/** The doctypes that an app knows so far. */
export class Registry {
  /** By slug. */
  readonly registry: Record<string, Doctype> = Object.create(null)
  router: RouterLike | undefined
  /** Loads a doctype that is not registered yet. */
  getMeta: GetMeta | undefined

  constructor(router?: RouterLike, getMeta?: GetMeta) {
    this.router = router
    this.getMeta = getMeta
  }

  /** @param options.component with a router, it becomes the page of `/<slug>` and `/<slug>/<id>` */
  addDoctype(doctype: Doctype, { component }: { component?: Component } = {}): void {
    const { slug, schema } = doctype
    this.registry[slug] = doctype
    if (component)
      this.router?.addRoute({
        name: slug,
        path: `/${slug}/:recordId?`,
        component,
        meta: { doctype: doctype.config, schema },
      })
  }

  /** By name or slug, in any casing. */
  getDoctype(nameOrSlug: string): Doctype | undefined {
    const key = lookupKey(nameOrSlug)
    return (
      this.registry[nameOrSlug] ??
      Object.values(this.registry).find(
        ({ name, slug }) => lookupKey(name) === key || lookupKey(slug) === key,
      )
    )
  }

  /** The registered doctype, or else the one that `getMeta` gives, which is then registered. */
  async loadDoctype(nameOrSlug: string): Promise<Doctype | undefined> {
    const found =
      this.getDoctype(nameOrSlug) ??
      (await this.getMeta?.({ path: `/${nameOrSlug}`, segments: [nameOrSlug] }))
    if (!found) return undefined
    const doctype = Doctype.fromObject(found)
    this.addDoctype(doctype)
    return doctype
  }

  /** The fields for `AForm`. A Link becomes an `AFormLink`; a child table or declared link whose target is registered, a nested form or table. */
  resolveSchema(doctype: Doctype, above: readonly Doctype[] = []): ResolvedField[] {
    const unlisted = Object.keys(doctype.links).filter(
      (name) => !doctype.schema.some((field) => field.fieldname === name),
    )
    return [
      ...doctype.schema,
      ...unlisted.map(
        (fieldname) => ({ fieldname, label: doctype.links[fieldname]!.label }) as ResolvedField,
      ),
    ].flatMap((field): ResolvedField[] => {
      const { fieldtype, options, ...rest } = field
      const entry = own(doctype.links, field.fieldname)
      // The server's metadata lists every Link among the links, and marks those that no file declares.
      const link = entry?.declared === false ? undefined : entry
      const target =
        link || fieldtype === 'Doctype'
          ? this.getDoctype(link?.target ?? String(options))
          : undefined
      if (target && target !== doctype && !above.includes(target)) {
        const isOne = link?.cardinality === 'one' || link?.cardinality === 'atMostOne'
        const schema = this.resolveSchema(target, [...above, doctype]).filter(
          (inner) =>
            ![link?.backlink ?? link?.targetFields].flat().includes(inner.fieldname) || isOne,
        )
        return [{ ...rest, component: link?.component ?? (isOne ? 'AForm' : 'ATable'), schema }]
      }
      if (fieldtype !== 'Link') return fieldtype ? [field] : []
      return [
        {
          ...rest,
          component: field.component && field.component !== 'ALink' ? field.component : 'AFormLink',
          doctype: link?.target ?? String(options),
        },
      ]
    })
  }
}
