/**
 * Joins other GraphQL schemas to ours, behind one gateway. It is loaded only by an app that has
 * any.
 */
import { stitchSchemas } from '@graphql-tools/stitch'
import { FilterRootFields, PruneSchema, RenameRootFields, RenameTypes } from '@graphql-tools/wrap'
import {
  buildClientSchema,
  buildSchema,
  introspectionFromSchema,
  isScalarType,
  isSchema,
  OperationTypeNode,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'postgraphile/graphql'
import { SetupError } from '../../schema/errors.ts'
import { toPascalCase } from '../../schema/naming.ts'
import { show } from '../../schema/wording.ts'
import { isAdministrator, refusal } from '../access/user.ts'
import { reportUnknownFields } from '../graphql/execution/operation-hooks.ts'
import { applicationOf, serveSchema, type Gateway } from '../graphql/schemas.ts'
import type { StonecropUser } from '../registry/callers.ts'
import { localExecutor, ownExecutor, remoteExecutor, runAtGateway } from './executors.ts'
import type { LocalSchema, RemoteSchema } from './types.ts'

type Subschema = Extract<
  NonNullable<Parameters<typeof stitchSchemas>[0]['subschemas']>[number],
  { schema: GraphQLSchema }
>

type OtherSchema = LocalSchema | RemoteSchema

const ROOT_KINDS = Object.values(OperationTypeNode)

/** Names a root field among those of all kinds, as in `query orders`. */
const rootKeyOf = (kind: string, field: string): string => `${kind} ${field}`

function rootFieldsOf(schema: GraphQLSchema): { kind: string; field: string }[] {
  return ROOT_KINDS.flatMap((kind) => {
    const fields = Object.keys(schema.getRootType(kind)?.getFields() ?? {})
    return fields.map((field) => ({ kind, field }))
  })
}

/**
 * A copy with no resolvers, and with scalars that change nothing. The values have been through the
 * real ones already.
 */
function outlineOf(schema: GraphQLSchema): GraphQLSchema {
  return buildClientSchema(introspectionFromSchema(schema))
}

function readSchema(name: string, other: OtherSchema): GraphQLSchema {
  if ('sdl' in other) return buildSchema(other.sdl, { assumeValidSDL: true })
  if (isSchema(other.schema)) return outlineOf(other.schema)
  throw new SetupError(
    `The file of the local schema ${show(name)} must export a GraphQLSchema of graphql 16, named "schema".`,
  )
}

const lowerFirst = (text: string): string => text.charAt(0).toLowerCase() + text.slice(1)
const upperFirst = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)

/**
 * The names in the stitched schema. One that is taken gets its schema's name before it, so that no
 * type is ever a mix of two.
 */
class StitchedNames {
  readonly #types: Map<string, GraphQLNamedType>
  /** For each root field, the schema that answers it, or undefined for ours. */
  readonly #owners = new Map<string, OtherSchema | undefined>()

  constructor(own: GraphQLSchema) {
    this.#types = new Map(Object.entries(own.getTypeMap()))
    for (const { kind, field } of rootFieldsOf(own))
      this.#owners.set(rootKeyOf(kind, field), undefined)
  }

  ownerOf(kind: string, field: string): OtherSchema | undefined {
    return this.#owners.get(rootKeyOf(kind, field))
  }

  /** Root types are merged, and scalars of one name are shared. */
  claimTypes(schema: GraphQLSchema, prefix: string): RenameTypes {
    const rootNames = ROOT_KINDS.map((kind) => schema.getRootType(kind)?.name)
    const newNames = new Map<string, string>()
    for (const type of Object.values(schema.getTypeMap())) {
      if (rootNames.includes(type.name)) continue
      const namesake = this.#types.get(type.name)
      const isTaken = namesake && !(isScalarType(type) && isScalarType(namesake))
      const newName = isTaken ? prefix + type.name : type.name
      this.#types.set(newName, type)
      newNames.set(type.name, newName)
    }
    return new RenameTypes((name) => newNames.get(name) ?? name)
  }

  claimRootFields(schema: GraphQLSchema, prefix: string, owner: OtherSchema): RenameRootFields {
    const newNames = new Map<string, string>()
    for (const { kind, field } of rootFieldsOf(schema)) {
      const key = rootKeyOf(kind, field)
      const newName = this.#owners.has(key) ? lowerFirst(prefix) + upperFirst(field) : field
      this.#owners.set(rootKeyOf(kind, newName), owner)
      newNames.set(key, newName)
    }
    return new RenameRootFields(
      (kind, field) => newNames.get(rootKeyOf(kind.toLowerCase(), field)) ?? field,
    )
  }
}

function toSubschema(name: string, other: OtherSchema, names: StitchedNames): Subschema {
  const schema = readSchema(name, other)
  const prefix = toPascalCase(name)
  const renames = [names.claimTypes(schema, prefix), names.claimRootFields(schema, prefix, other)]
  if (!('sdl' in other)) {
    return { schema, transforms: renames, executor: localExecutor(other.schema) } as Subschema
  }
  // A remote is asked by plain POST, which cannot carry a subscription.
  const filters = [new FilterRootFields((kind) => kind !== 'Subscription'), new PruneSchema()]
  const transforms = [...filters, ...renames]
  return { schema, transforms, executor: remoteExecutor(name, other) } as Subschema
}

function mayUse(user: StonecropUser, { roles = [] }: OtherSchema): boolean {
  return isAdministrator(user) || roles.some((role) => role === '*' || user.roles.includes(role))
}

function stitch(
  own: GraphQLSchema,
  others: Readonly<Record<string, OtherSchema>>,
): { schema: GraphQLSchema; gateway: Gateway } {
  const names = new StitchedNames(own)
  const subschemas = [
    { schema: outlineOf(own), executor: ownExecutor(own) } as Subschema,
    ...Object.entries(others).map(([name, other]) => toSubschema(name, other, names)),
  ]
  const gateway: Gateway = {
    own,
    run: runAtGateway,
    admit(kind, field, user) {
      const owner = names.ownerOf(kind, field)
      if (owner && !mayUse(user, owner)) throw refusal(user, `use ${show(field)}`)
      return owner !== undefined
    },
  }
  return { gateway, schema: stitchSchemas({ subschemas }) }
}

export function createStitchingPlugin(
  others: Readonly<Record<string, LocalSchema | RemoteSchema>>,
): GraphileConfig.Plugin {
  return {
    name: 'StonecropStitchingPlugin',
    after: ['StonecropPlugin'],
    schema: {
      hooks: {
        finalize(own) {
          const { schema, gateway } = stitch(own, others)
          const application = applicationOf(own)
          reportUnknownFields(schema, application.registry)
          serveSchema(schema, application, gateway)
          return schema
        },
      },
    },
  }
}
