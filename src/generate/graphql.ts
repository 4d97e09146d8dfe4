import {
  getNamedType,
  getNullableType,
  isEnumType,
  isListType,
  isNonNullType,
  isObjectType,
  isRequiredArgument,
  isScalarType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql'
import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../runtime/schema/definitions/field.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { own } from '../../runtime/schema/json.ts'
import { camelToLabel, toSlug } from '../../runtime/schema/naming.ts'
import { defaultColumnName } from '../../runtime/schema/sql-names.ts'
import { offerChoices, show } from '../../runtime/schema/wording.ts'
import {
  columnSetting,
  compact,
  createFieldNames,
  Names,
  RESERVED_SLUGS,
  type Generated,
  type Note,
} from './generated.ts'
import { choosePresentation } from './presentation.ts'

type Template = Partial<FieldMeta>
type Member = GraphQLField<unknown, unknown>

export interface GraphQLOptions {
  include?: readonly string[]
  exclude?: readonly string[]
  /** By type, then by field. */
  overrides?: Record<string, Record<string, Template>>
  customScalars?: Record<string, Template>
  includeUnmapped?: boolean
}

/** By name in lower case. */
const SCALARS: Record<string, Template> = {
  id: { fieldtype: 'Data' },
  string: { fieldtype: 'Data' },
  int: { fieldtype: 'Int' },
  float: { fieldtype: 'Float' },
  boolean: { fieldtype: 'Check' },
  bigint: { fieldtype: 'Int', options: { big: true } },
  bigfloat: { fieldtype: 'Decimal' },
  decimal: { fieldtype: 'Decimal' },
  uuid: { fieldtype: 'Data', options: { uuid: true } },
  date: { fieldtype: 'Date' },
  time: { fieldtype: 'Time' },
  datetime: { fieldtype: 'Datetime' },
  interval: { fieldtype: 'Duration' },
  json: { fieldtype: 'JSON' },
  uri: { fieldtype: 'Data' },
  url: { fieldtype: 'Data' },
  html: { fieldtype: 'Code' },
}
const PLUMBING = /^__|^PageInfo$|^Stonecrop|.(?:Connection|Edge|Payload)$/

/** The type of one item of a list or a connection, or else the type itself. */
function itemOf({ type }: Member): { item: GraphQLNamedType; isMany: boolean } {
  const named = getNamedType(type)
  const fieldIn = (
    holder: GraphQLNamedType | undefined,
    name: string,
  ): GraphQLNamedType | undefined =>
    isObjectType(holder) ? getNamedType(holder.getFields()[name]?.type) : undefined
  const node = named.name.endsWith('Connection')
    ? (fieldIn(named, 'nodes') ?? fieldIn(fieldIn(named, 'edges'), 'node'))
    : undefined
  return { item: node ?? named, isMany: node !== undefined || isListType(getNullableType(type)) }
}

class Converter {
  readonly notes: Note[] = []
  readonly #options: GraphQLOptions
  /** The names of the doctypes, by type. */
  readonly #names: Map<GraphQLNamedType, string>

  constructor(types: readonly GraphQLObjectType[], options: GraphQLOptions) {
    const names = new Names(RESERVED_SLUGS)
    this.#options = options
    this.#names = new Map(types.map((type) => [type, names.claim(type.name, `${type.name}Type`)]))
  }

  convert(type: GraphQLObjectType): DoctypeMeta {
    const name = this.#names.get(type)!
    const members = Object.values(type.getFields())
    const doctype: DoctypeMeta = {
      name,
      slug: toSlug(name),
      description: type.description ?? undefined,
      titleField: undefined,
      searchFields: undefined,
      fields: [],
    }
    const [fieldnames, columns] = [createFieldNames(), new Names([], (column) => column)]
    for (const member of members) {
      const { item, isMany } = itemOf(member)
      const backlinks =
        isMany && isObjectType(item) && this.#names.has(item) ? this.#backlinksOf(item, type) : []
      const backlink =
        backlinks.length === 1 && item !== type
          ? backlinks[0]
          : backlinks.find((other) =>
              member.name.toLowerCase().endsWith(`by${other.toLowerCase()}`),
            )
      if (member.args.some(isRequiredArgument))
        this.#note(type, member, 'It needs arguments, and is left out')
      else if (backlink)
        (doctype.links ??= {})[fieldnames.claim(member.name)] = {
          target: toSlug(this.#names.get(item)!),
          cardinality: 'noneOrMany',
          backlink,
          fetch: { method: 'lazy' },
        }
      else if (
        !this.#keyFieldOf(type, member) &&
        !(member.name === 'nodeId' && item.name === 'ID')
      ) {
        const fieldname = fieldnames.claim(member.name)
        doctype.fields.push(
          compact({
            fieldname,
            ...this.#fieldOf(type, member),
            ...columnSetting(fieldname, columns.claim(defaultColumnName(fieldname))),
          }) as FieldMeta,
        )
      }
    }
    choosePresentation(doctype)
    for (const field of doctype.fields) {
      const override = own(own(this.#options.overrides, type.name), field.fieldname)
      Object.assign(
        field,
        override?.fieldtype && override.fieldtype !== field.fieldtype && { options: undefined },
        override,
      )
    }
    return doctype
  }

  /** The field that holds the key of a linked object, as `customerId` does for `customerByCustomerId` or `customer`. */
  #keyFieldOf(type: GraphQLObjectType, member: Member): Member | undefined {
    const { item, isMany } = itemOf(member)
    const names = [
      /By([A-Z]\w*)$/.exec(member.name)?.[1],
      `${member.name}Id`,
      `${member.name}_id`,
    ].map((name) => name?.toLowerCase())
    return isMany || !this.#names.has(item)
      ? undefined
      : Object.values(type.getFields()).find(
          (other) =>
            names.includes(other.name.toLowerCase()) && isScalarType(getNullableType(other.type)),
        )
  }

  #backlinksOf(holder: GraphQLObjectType, target: GraphQLObjectType): string[] {
    return Object.values(holder.getFields())
      .filter(
        (member) =>
          getNullableType(member.type) === target && !member.args.some(isRequiredArgument),
      )
      .map((member) => (this.#keyFieldOf(holder, member) ?? member).name)
  }

  #fieldOf(type: GraphQLObjectType, member: Member): Template {
    const linked = Object.values(type.getFields()).find(
      (other) => this.#keyFieldOf(type, other) === member,
    )
    const { item, isMany } = itemOf(linked ?? member)
    const target = this.#names.get(item)
    const mapped =
      own(this.#options.customScalars, item.name) ??
      (target
        ? {
            fieldtype: 'Link' as const,
            options: toSlug(target),
            label: linked && camelToLabel(member.name.replace(/(?<=.)_?id$/i, '')),
          }
        : isEnumType(item)
          ? { fieldtype: 'Select' as const, options: item.getValues().map((value) => value.name) }
          : isScalarType(item)
            ? own(SCALARS, item.name.toLowerCase())
            : undefined)
    if (!mapped)
      this.#note(
        type,
        member,
        isScalarType(item)
          ? `The scalar ${item.name} is shown as text. Map it with --custom-scalars`
          : 'Its type is no doctype, so it is JSON',
      )
    const spec = mapped ?? {
      fieldtype: isScalarType(item) ? 'Data' : 'JSON',
      ...(this.#options.includeUnmapped && { _unmapped: true, _graphqlType: item.name }),
    }
    // An empty list or an unticked box meets GraphQL's "!", but not "required".
    const isRequired = isNonNullType(member.type) && !isMany && spec.fieldtype !== 'Check'
    return {
      ...spec,
      multiple: (isMany && spec.fieldtype !== 'JSON') || undefined,
      required: isRequired || undefined,
      help: member.description?.trim() || undefined,
    }
  }

  #note(type: GraphQLObjectType, member: Member, message: string): void {
    this.notes.push({ subject: `${this.#names.get(type)}.${member.name}`, message })
  }
}

/** One doctype for each object type that stands for a thing. `include` may name any object type. */
export function convertGraphQL(schema: GraphQLSchema, options: GraphQLOptions): Generated {
  const objects = Object.values(schema.getTypeMap()).filter(isObjectType)
  const unknown = [...(options.include ?? []), ...Object.keys(options.overrides ?? {})].find(
    (name) => !objects.some((type) => type.name === name),
  )
  if (unknown !== undefined)
    throw new SetupError(
      `The schema has no object type ${show(unknown)}.${offerChoices(
        unknown,
        objects.map((type) => type.name),
      )}`,
    )
  const roots: unknown[] = [
    schema.getQueryType(),
    schema.getMutationType(),
    schema.getSubscriptionType(),
  ]
  const types = objects.filter(
    (type) =>
      (options.include?.includes(type.name) ??
        (!roots.includes(type) && !PLUMBING.test(type.name))) &&
      !options.exclude?.includes(type.name),
  )
  const converter = new Converter(types, options)
  return { doctypes: types.map((type) => converter.convert(type)), notes: converter.notes }
}
