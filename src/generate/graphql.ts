/** Makes doctypes from the object types of a GraphQL schema. */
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
import { required } from '../../runtime/schema/assert.ts'
import type { DoctypeMeta, LinkDeclaration } from '../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../runtime/schema/definitions/field.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { own } from '../../runtime/schema/json.ts'
import { camelToLabel, toSlug } from '../../runtime/schema/naming.ts'
import { defaultColumnName } from '../../runtime/schema/sql-names.ts'
import { offerChoices, show } from '../../runtime/schema/wording.ts'
import { columnSetting, omitUndefined, type Generated, type Note } from './generated.ts'
import { choosePresentation } from './presentation.ts'
import { createDoctypeNames, createFieldNames, UniqueNames } from './unique-names.ts'

type FieldSettings = Partial<FieldMeta>
/** A field of a GraphQL type. It is called a member here, to tell it from a field of a doctype. */
type Member = GraphQLField<unknown, unknown>

export interface GraphQLOptions {
  /** Converts only these object types. It may name types that are otherwise skipped. */
  include?: readonly string[]
  /** Leaves these object types out. */
  exclude?: readonly string[]
  /** Settings for fields, by the name of the type and then of the field. */
  overrides?: Record<string, Record<string, FieldSettings>>
  /** The field that each scalar becomes, by the name of the scalar. */
  customScalars?: Record<string, FieldSettings>
  /** Adds `_unmapped` and `_graphqlType` to a field whose type has no match. */
  includeUnmapped?: boolean
}

/** The field for each well-known scalar, by the scalar's name in lower case. */
const SCALARS: Record<string, FieldSettings> = {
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
/** Matches the names of types that belong to the API's machinery and stand for no record. */
const INFRASTRUCTURE_TYPE = /^__|^PageInfo$|^Stonecrop|.(?:Connection|Edge|Payload)$/

const membersOf = (type: GraphQLObjectType): Member[] => Object.values(type.getFields())
const needsArguments = (member: Member): boolean => member.args.some(isRequiredArgument)

function typeOfMember(
  parent: GraphQLNamedType | undefined,
  name: string,
): GraphQLNamedType | undefined {
  return isObjectType(parent) ? getNamedType(parent.getFields()[name]?.type) : undefined
}

/** Finds the type of one item if the member is a list or a connection, and else its own type. */
function unwrap({ type }: Member): { itemType: GraphQLNamedType; isMany: boolean } {
  const namedType = getNamedType(type)
  if (namedType.name.endsWith('Connection')) {
    const edgeType = typeOfMember(namedType, 'edges')
    const nodeType = typeOfMember(namedType, 'nodes') ?? typeOfMember(edgeType, 'node')
    if (nodeType) return { itemType: nodeType, isMany: true }
  }
  return { itemType: namedType, isMany: isListType(getNullableType(type)) }
}

function isGlobalId(member: Member): boolean {
  return member.name === 'nodeId' && unwrap(member).itemType.name === 'ID'
}

function applyOverride(field: FieldMeta, override: FieldSettings | undefined): void {
  const changesType = override?.fieldtype && override.fieldtype !== field.fieldtype
  if (changesType) field.options = undefined
  Object.assign(field, override)
}

class TypeConverter {
  readonly notes: Note[] = []
  readonly #options: GraphQLOptions
  readonly #doctypeNames = new Map<GraphQLNamedType, string>()

  constructor(types: readonly GraphQLObjectType[], options: GraphQLOptions) {
    this.#options = options
    const names = createDoctypeNames()
    for (const type of types)
      this.#doctypeNames.set(type, names.claim(type.name, `${type.name}Type`))
  }

  convert(type: GraphQLObjectType): DoctypeMeta {
    const name = required(this.#doctypeNames.get(type), 'The constructor has named every type')
    // Later steps fill in the undefined keys. Listing them here fixes their order in the file.
    const doctype: DoctypeMeta = {
      name,
      slug: toSlug(name),
      description: type.description ?? undefined,
      titleField: undefined,
      searchFields: undefined,
      fields: [],
    }
    this.#addMembers(doctype, type)
    choosePresentation(doctype)
    const overrides = own(this.#options.overrides, type.name)
    for (const field of doctype.fields) applyOverride(field, own(overrides, field.fieldname))
    return doctype
  }

  #addMembers(doctype: DoctypeMeta, type: GraphQLObjectType): void {
    const fieldNames = createFieldNames()
    const columnNames = new UniqueNames([])
    for (const member of membersOf(type)) {
      if (needsArguments(member)) {
        this.#note(type, member, 'It needs arguments, and is left out')
        continue
      }
      const link = this.#toReverseLink(type, member)
      if (link) {
        doctype.links ??= {}
        doctype.links[fieldNames.claim(member.name)] = link
        continue
      }
      // If another member holds the key of a linked object, that member becomes the Link.
      if (this.#findKeyMember(type, member) || isGlobalId(member)) continue

      const fieldname = fieldNames.claim(member.name)
      const column = columnNames.claim(defaultColumnName(fieldname))
      const settings = this.#toFieldSettings(type, member)
      const field = omitUndefined({ fieldname, ...settings, ...columnSetting(fieldname, column) })
      doctype.fields.push(field as FieldMeta)
    }
  }

  /** A list of records becomes a link if it is clear which of their fields points back. */
  #toReverseLink(type: GraphQLObjectType, member: Member): LinkDeclaration | undefined {
    const { itemType, isMany } = unwrap(member)
    const target = this.#doctypeNames.get(itemType)
    if (!isMany || !isObjectType(itemType) || target === undefined) return undefined

    const candidates = this.#findBacklinks(itemType, type)
    const isUnambiguous = candidates.length === 1 && itemType !== type
    const isNamedByMember = (candidate: string): boolean =>
      member.name.toLowerCase().endsWith(`by${candidate.toLowerCase()}`)
    const backlink = isUnambiguous ? candidates[0] : candidates.find(isNamedByMember)
    if (!backlink) return undefined
    return {
      target: toSlug(target),
      cardinality: 'noneOrMany',
      backlink,
      fetch: { method: 'lazy' },
    }
  }

  /**
   * Finds the member that holds the key of a linked object, as `customerId` does for
   * `customerByCustomerId` or for `customer`.
   */
  #findKeyMember(type: GraphQLObjectType, member: Member): Member | undefined {
    const { itemType, isMany } = unwrap(member)
    if (isMany || !this.#doctypeNames.has(itemType)) return undefined

    const suffix = /By([A-Z]\w*)$/.exec(member.name)?.[1]
    const names = [suffix, `${member.name}Id`, `${member.name}_id`]
    const lowerNames = names.map((name) => name?.toLowerCase())
    return membersOf(type).find(
      (other) =>
        lowerNames.includes(other.name.toLowerCase()) && isScalarType(getNullableType(other.type)),
    )
  }

  /** Lists the names of the fields by which `type` points at one `target`. */
  #findBacklinks(type: GraphQLObjectType, target: GraphQLObjectType): string[] {
    return membersOf(type)
      .filter((member) => getNullableType(member.type) === target && !needsArguments(member))
      .map((member) => (this.#findKeyMember(type, member) ?? member).name)
  }

  #toFieldSettings(type: GraphQLObjectType, member: Member): FieldSettings {
    const linkedObject = membersOf(type).find(
      (other) => this.#findKeyMember(type, other) === member,
    )
    const { itemType, isMany } = unwrap(linkedObject ?? member)
    const linkLabel = linkedObject && camelToLabel(member.name.replace(/(?<=.)_?id$/i, ''))
    const settings =
      own(this.#options.customScalars, itemType.name) ??
      this.#mapType(itemType, linkLabel) ??
      this.#fallBackForType(type, member, itemType)

    // An empty list or an unticked box satisfies GraphQL's `!`, but would fail our `required`.
    const isRequired = isNonNullType(member.type) && !isMany && settings.fieldtype !== 'Check'
    const isMultiple = isMany && settings.fieldtype !== 'JSON'
    return {
      ...settings,
      multiple: isMultiple || undefined,
      required: isRequired || undefined,
      help: member.description?.trim() || undefined,
    }
  }

  /** Returns undefined for a type that has no matching field type. */
  #mapType(type: GraphQLNamedType, linkLabel: string | undefined): FieldSettings | undefined {
    const target = this.#doctypeNames.get(type)
    if (target) return { fieldtype: 'Link', options: toSlug(target), label: linkLabel }
    if (isEnumType(type))
      return { fieldtype: 'Select', options: type.getValues().map((value) => value.name) }
    return isScalarType(type) ? own(SCALARS, type.name.toLowerCase()) : undefined
  }

  /** Keeps an unknown scalar as text and any other unknown type as JSON, with a note. */
  #fallBackForType(
    type: GraphQLObjectType,
    member: Member,
    itemType: GraphQLNamedType,
  ): FieldSettings {
    const isScalar = isScalarType(itemType)
    const message = isScalar
      ? `The scalar ${itemType.name} is shown as text. Map it with --custom-scalars`
      : 'Its type is no doctype, so it is JSON'
    this.#note(type, member, message)

    const fieldtype = isScalar ? 'Data' : 'JSON'
    if (!this.#options.includeUnmapped) return { fieldtype }
    return { fieldtype, _unmapped: true, _graphqlType: itemType.name }
  }

  #note(type: GraphQLObjectType, member: Member, message: string): void {
    this.notes.push({ subject: `${this.#doctypeNames.get(type)}.${member.name}`, message })
  }
}

function assertTypesExist(
  objectTypes: readonly GraphQLObjectType[],
  { include, overrides }: GraphQLOptions,
): void {
  const known = objectTypes.map((type) => type.name)
  const named = [...(include ?? []), ...Object.keys(overrides ?? {})]
  const unknown = named.find((name) => !known.includes(name))
  if (unknown === undefined) return
  throw new SetupError(
    `The schema has no object type ${show(unknown)}.${offerChoices(unknown, known)}`,
  )
}

/** Makes one doctype for each object type that stands for a record, or that `include` names. */
export function convertGraphQL(schema: GraphQLSchema, options: GraphQLOptions): Generated {
  const objectTypes = Object.values(schema.getTypeMap()).filter(isObjectType)
  assertTypesExist(objectTypes, options)

  const rootTypes = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]
  const types = objectTypes.filter((type) => {
    if (options.exclude?.includes(type.name)) return false
    if (options.include) return options.include.includes(type.name)
    return !rootTypes.includes(type) && !INFRASTRUCTURE_TYPE.test(type.name)
  })
  const converter = new TypeConverter(types, options)
  const doctypes = types.map((type) => converter.convert(type))
  return { doctypes, notes: converter.notes }
}
