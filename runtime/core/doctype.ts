import type { LinkDeclaration } from '../schema/definitions/doctype.ts'
import type { FieldMeta } from '../schema/definitions/field.ts'
import { toSlug } from '../schema/naming.ts'

/** A doctype as plain data: the JSON of its file, or what `stonecropMeta` gives. */
export interface DoctypeConfig {
  name?: string
  slug?: string
  label?: string
  fields?: readonly object[]
  /** Another name for `fields`. */
  schema?: readonly object[]
  links?: Readonly<Record<string, object>>
  workflow?: object | null
}

/** A doctype as the browser holds it. */
export class Doctype {
  readonly name: string
  readonly slug: string
  readonly label: string
  readonly schema: FieldMeta[]
  readonly links: Record<string, LinkDeclaration>
  readonly workflow: object | undefined

  private constructor(config: DoctypeConfig) {
    const name = config.name ?? config.slug
    if (!name) throw new TypeError('A doctype needs a "name" or a "slug".')
    this.name = name
    this.slug = config.slug?.replace(/\/:.*/, '') ?? toSlug(name)
    this.label = config.label ?? name
    this.schema = [...config.fields ?? config.schema ?? []] as FieldMeta[]
    this.links = { ...config.links } as Record<string, LinkDeclaration>
    this.workflow = config.workflow ?? undefined
  }

  /** @example Doctype.fromObject({ name: 'plan', fields: [{ fieldname: 'title', fieldtype: 'Data' }] }) */
  static fromObject(config: DoctypeConfig | Doctype): Doctype {
    return config instanceof Doctype ? config : new Doctype(config)
  }

  /** The name, as the Stonecrop API also calls it. */
  get doctype(): string {
    return this.name
  }

  getSchemaArray(): FieldMeta[] {
    return [...this.schema]
  }
}
