/** Loaded only by an app that has other schemas. */
import { stitchSchemas } from '@graphql-tools/stitch'
import { FilterRootFields, PruneSchema, RenameRootFields, RenameTypes } from '@graphql-tools/wrap'
import {
  buildClientSchema,
  buildSchema,
  execute,
  getOperationAST,
  introspectionFromSchema,
  isScalarType,
  isSchema,
  subscribe,
  type GraphQLSchema,
} from 'postgraphile/graphql'
import { SetupError } from '../../schema/errors.ts'
import { toPascalCase } from '../../schema/naming.ts'
import { show } from '../../schema/wording.ts'
import { isAdministrator, refusal } from '../access/user.ts'
import { reportUnknownFields } from '../graphql/execution/operation-hooks.ts'
import { applicationOf, serveSchema, type Gateway } from '../graphql/schemas.ts'
import { localExecutor, operations, ownExecutor, remoteExecutor } from './executors.ts'
import type { LocalSchema, RemoteSchema } from './types.ts'

type Subschema = Extract<
  NonNullable<Parameters<typeof stitchSchemas>[0]['subschemas']>[number],
  { schema: GraphQLSchema }
>

const ROOTS = ['query', 'mutation', 'subscription'] as const

/** With no resolvers and with scalars that change nothing, since the values have been through the real ones already. */
const outlineOf = (schema: GraphQLSchema): GraphQLSchema =>
  buildClientSchema(introspectionFromSchema(schema))
const rootFieldsOf = (schema: GraphQLSchema): string[] =>
  ROOTS.flatMap((root) =>
    Object.keys(schema.getRootType(root as never)?.getFields() ?? {}).map(
      (field) => `${root} ${field}`,
    ),
  )

function readSchema(name: string, given: LocalSchema | RemoteSchema): GraphQLSchema {
  if ('sdl' in given) return buildSchema(given.sdl, { assumeValidSDL: true })
  if (!isSchema(given.schema))
    throw new SetupError(
      `The file of the local schema ${show(name)} must export a GraphQLSchema of graphql 16, named "schema".`,
    )
  return outlineOf(given.schema)
}

/** Joins schemas to ours. A name that is taken gets its schema's name before it, so that no type is ever a mix of two. */
function stitch(
  own: GraphQLSchema,
  others: Readonly<Record<string, LocalSchema | RemoteSchema>>,
): { schema: GraphQLSchema; gateway: Gateway } {
  const types = new Map(Object.entries(own.getTypeMap()))
  const owners = new Map<string, LocalSchema | RemoteSchema | undefined>(
    rootFieldsOf(own).map((field) => [field, undefined]),
  )
  const subschemas = Object.entries(others).map(([name, given]) => {
    const [schema, prefix] = [readSchema(name, given), toPascalCase(name)]
    const roots = ROOTS.map((root) => schema.getRootType(root as never)?.name)
    const typeNames = new Map(
      Object.values(schema.getTypeMap())
        .filter((type) => !roots.includes(type.name))
        .map((type) => {
          const isTaken =
            types.has(type.name) && !(isScalarType(type) && isScalarType(types.get(type.name)))
          types.set(isTaken ? prefix + type.name : type.name, type)
          return [type.name, isTaken ? prefix + type.name : type.name]
        }),
    )
    const fieldNames = new Map(
      rootFieldsOf(schema).map((key) => {
        const [root, field] = key.split(' ') as [string, string]
        const renamed = owners.has(key)
          ? prefix[0]!.toLowerCase() + prefix.slice(1) + field[0]!.toUpperCase() + field.slice(1)
          : field
        owners.set(`${root} ${renamed}`, given)
        return [key, renamed]
      }),
    )
    const transforms = [
      ...('sdl' in given
        ? [new FilterRootFields((root) => root !== 'Subscription'), new PruneSchema()]
        : []),
      new RenameTypes((type) => typeNames.get(type) ?? type),
      new RenameRootFields(
        (root, field) => fieldNames.get(`${root.toLowerCase()} ${field}`) ?? field,
      ),
    ]
    return {
      schema,
      transforms,
      executor: 'sdl' in given ? remoteExecutor(name, given) : localExecutor(given.schema),
    }
  })

  const gateway: Gateway = {
    own,
    admit(root, field, user) {
      const other = owners.get(`${root} ${field}`)
      if (
        other &&
        !isAdministrator(user) &&
        !other.roles?.some((role) => role === '*' || user.roles.includes(role))
      )
        throw refusal(user, `use ${show(field)}`)
      return other !== undefined
    },
    run(args) {
      const { schema, document, operationName, variableValues, contextValue } = args
      operations.set(contextValue as object, args)
      return (
        getOperationAST(document, operationName)?.operation === 'subscription' ? subscribe : execute
      )({ schema, document, operationName, variableValues, contextValue })
    },
  }
  return {
    gateway,
    schema: stitchSchemas({
      subschemas: [
        { schema: outlineOf(own), executor: ownExecutor(own) },
        ...subschemas,
      ] as Subschema[],
    }),
  }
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
