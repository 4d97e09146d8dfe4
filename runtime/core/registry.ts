import type { Component } from 'vue'
import type { LinkDeclaration } from '../schema/definitions/doctype.ts'
import type { FieldMeta } from '../schema/definitions/field.ts'
import { own } from '../schema/json.ts'
import { lookupKey } from '../schema/naming.ts'
import { Doctype, type DoctypeConfig } from './doctype.ts'

/** What `getMeta` is asked for. The first segment is the name or slug of the doctype. */
export interface RouteContext {
  path: string
  segments: string[]
}

type MaybeDoctype = Doctype | DoctypeConfig | null | undefined

/** Loads a doctype that is not registered yet. */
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

/** The link that a doctype's file declares under a field's name. */
function declaredLinkOf(doctype: Doctype, fieldname: string): LinkDeclaration | undefined {
  const link = own(doctype.links, fieldname)
  // The server's metadata lists every Link field among the links, and marks those that no file
  // declares.
  return link?.declared === false ? undefined : link
}

/** Stand-in fields for the links that have no field of their own. */
function fieldsForUnlistedLinks({ links, schema }: Doctype): ResolvedField[] {
  return Object.entries(links)
    .filter(([name]) => !schema.some((field) => field.fieldname === name))
    .map(([fieldname, { label }]) => ({ fieldname, label }))
}

/**
 * The doctypes that an app knows so far.
 *
 * @example
 * const registry = new Registry(router)
 * registry.addDoctype(Doctype.fromObject(taskJson))
 * createApp(App).use(StonecropPlugin, { registry })
 */
export class Registry {
  /** The registered doctypes, by slug. */
  readonly registry: Record<string, Doctype> = Object.create(null)
  router: RouterLike | undefined
  /** Loads a doctype that is not registered yet. */
  getMeta: GetMeta | undefined

  constructor(router?: RouterLike, getMeta?: GetMeta) {
    this.router = router
    this.getMeta = getMeta
  }

  /**
   * Registers a doctype, in place of any earlier one with the same slug.
   *
   * @param options.component with a router, it becomes the page of `/<slug>` and `/<slug>/<id>`
   */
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

  /** Finds a registered doctype by its name or slug, in any casing. */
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

  /**
   * The fields of a doctype as `AForm` takes them. A Link becomes an `AFormLink`. A child table or
   * a declared link becomes a nested form or table, if its target is registered.
   *
   * @param ancestors the doctypes that this one is nested in, so that a cycle ends
   */
  resolveSchema(doctype: Doctype, ancestors: readonly Doctype[] = []): ResolvedField[] {
    const fields = [...doctype.schema, ...fieldsForUnlistedLinks(doctype)]
    const chain = [...ancestors, doctype]
    return fields.flatMap((field) => {
      const link = declaredLinkOf(doctype, field.fieldname)
      return resolveField(this, field, link, chain) ?? []
    })
  }
}

/**
 * Resolves one field. A link that has no field and cannot be nested gives undefined.
 *
 * @param chain the field's doctype, and those that it is nested in
 */
function resolveField(
  registry: Registry,
  field: ResolvedField,
  link: LinkDeclaration | undefined,
  chain: readonly Doctype[],
): ResolvedField | undefined {
  const { fieldtype, options, ...rest } = field
  const targetName = (): string => link?.target ?? String(options)

  const canNest = link !== undefined || fieldtype === 'Doctype'
  const target = canNest ? registry.getDoctype(targetName()) : undefined
  if (target && !chain.includes(target)) {
    const isSingle = link?.cardinality === 'one' || link?.cardinality === 'atMostOne'
    const component = link?.component ?? (isSingle ? 'AForm' : 'ATable')
    // A table leaves out the columns that point back at the parent.
    const backlinks = [link?.backlink ?? link?.targetFields].flat()
    const schema = registry
      .resolveSchema(target, chain)
      .filter(({ fieldname }) => isSingle || !backlinks.includes(fieldname))
    return { ...rest, component, schema }
  }

  if (fieldtype === 'Link') {
    const hasCustomComponent = field.component && field.component !== 'ALink'
    const component = hasCustomComponent ? field.component : 'AFormLink'
    return { ...rest, component, doctype: targetName() }
  }
  return fieldtype ? field : undefined
}
