import type { PgCodec } from 'postgraphile/@dataplan/pg'
import {
  lambda,
  type ConnectionStep,
  type FieldPlanResolver,
  type Step,
} from 'postgraphile/grafast'
import { getNamedType, type GraphQLOutputType } from 'postgraphile/graphql'
import { quoteTable } from '../../database/sql.ts'
import type { Column, Table, Tables } from '../../database/tables.ts'
import type { Limits } from '../../limits.ts'
import { assignEnumNames, assignFieldNames, assignTypeNames, isTypeTaken } from './typed-names.ts'

const HIDDEN = '-*' as GraphileBuild.BehaviorString
type Behavior = GraphileBuild.BehaviorString

/** Finds the doctype behind a table, and the field behind a column. Where doctypes share a table, the first stands for it. */
export class TypedTables {
  #bySql = new Map<string, Table>()
  #typeNames: Map<string, string> | undefined
  readonly #fieldNames = new WeakMap<Table, Map<string, string>>()

  load({ all }: Tables): void {
    this.#bySql = new Map(all.toReversed().map((table) => [table.sql, table]))
    this.#typeNames = undefined
  }

  tableOf(codec: PgCodec): Table | undefined {
    const { schemaName, name } = codec.extensions?.pg ?? {}
    return codec.attributes && schemaName && name
      ? this.#bySql.get(quoteTable({ schema: schemaName, name }))
      : undefined
  }

  columnOf(codec: PgCodec, name: string): Column | undefined {
    return [...(this.tableOf(codec)?.columns.values() ?? [])].find((column) => column.name === name)
  }

  /** Undefined where a smart tag gives the name. */
  typeNameOf(codec: PgCodec, inflection: GraphileBuild.Inflection): string | undefined {
    const table = codec.extensions?.tags?.name ? undefined : this.tableOf(codec)
    return table && this.typeNames(inflection).get(table.name)
  }

  typeNames(inflection: GraphileBuild.Inflection): Map<string, string> {
    return (this.#typeNames ??= assignTypeNames(
      [...this.#bySql.values()].map(({ name }) => name),
      inflection,
    ))
  }

  fieldNameOf(codec: PgCodec, name: string): string | undefined {
    const [table, column] = [this.tableOf(codec), this.columnOf(codec, name)]
    if (!table || !column || codec.attributes![name]?.extensions?.tags?.name) return undefined
    if (!this.#fieldNames.has(table))
      this.#fieldNames.set(table, assignFieldNames([...table.columns.keys()]))
    return this.#fieldNames.get(table)!.get(column.field.fieldname)
  }
}

function codecOfType(build: GraphileBuild.Build, type: GraphQLOutputType): PgCodec | undefined {
  const scope = build.scopeByType.get(getNamedType(type)) as GraphileBuild.ScopeObject | undefined
  return scope?.pgCodec
}

/** Gives a connection that names no size the default page, where PostGraphile would return every row. */
function withDefaultPage(plan: FieldPlanResolver, { defaultPageSize }: Limits): FieldPlanResolver {
  const pageSize = ([first, last]: readonly unknown[]): unknown =>
    first ?? (last === undefined || last === null ? defaultPageSize : null)
  return (parent, args, info) => {
    const connection = plan(parent, args, info) as ConnectionStep<never>
    connection.setFirst(
      lambda(
        [args.getRaw('first') as Step, args.getRaw('last') as Step],
        pageSize,
        true,
      ) as Step<number>,
    )
    return connection
  }
}

/** Cuts PostGraphile's own schema down to queries on doctype tables and their declared fields, under the doctypes' names. */
export function createTypedSchemaParts(
  typed: TypedTables,
  limits: Limits,
): Pick<GraphileConfig.Plugin, 'inflection' | 'schema'> {
  const hasColumns = (codec: PgCodec, names: readonly string[]): boolean =>
    names.every((name) => typed.columnOf(codec, name))
  const unless = <Entity>(
    isServed: (entity: Entity) => boolean,
  ): {
    override: { after: string[]; callback: (behavior: Behavior, entity: Entity) => Behavior[] }
  } => ({
    override: {
      after: ['override'],
      callback: (behavior, entity) => (isServed(entity) ? [behavior] : [behavior, HIDDEN]),
    },
  })
  // A composite type that is no table is the value of some declared field.
  const isValueType = (codec: PgCodec): boolean => !codec.extensions?.isTableLike

  return {
    inflection: {
      replace: {
        // `id` stays the name of the record's own key.
        nodeIdFieldName: () => 'nodeId',
        _codecName(previous, _preset, codec) {
          return this.coerceToGraphQLName(typed.typeNameOf(codec, this) ?? previous!(codec))
        },
        scalarCodecTypeName(previous, _preset, codec) {
          const name = previous!(codec)
          return ('values' in codec || codec.domainOfCodec) &&
            isTypeTaken(name, typed.typeNames(this).values(), this)
            ? `${name}Value`
            : name
        },
        enumValue(previous, _preset, label, codec) {
          const labels = codec.values.map(({ value }) => value)
          return assignEnumNames(labels.map((each) => previous!(each, codec)))[
            labels.indexOf(label)
          ]!
        },
        _resourceName(previous, _preset, resource) {
          return this.coerceToGraphQLName(
            (resource.parameters ? undefined : typed.typeNameOf(resource.codec, this)) ??
              previous!(resource),
          )
        },
        _attributeName(previous, _preset, details) {
          const name = typed.fieldNameOf(details.codec, details.attributeName)
          return name ? this.coerceToGraphQLName(name) : previous!({ ...details, skipRowId: true })
        },
      },
    },
    schema: {
      entityBehavior: {
        pgResource: {
          // A function stays hidden unless a smart tag asks for it.
          inferred: {
            after: ['inferred'],
            callback: (behavior, resource) => (resource.parameters ? [behavior, HIDDEN] : behavior),
          },
          override: {
            after: ['override'],
            callback(behavior, resource) {
              const isServed = resource.parameters
                ? !resource.isMutation
                : typed.tableOf(resource.codec) !== undefined
              return isServed
                ? ([behavior, '-insert', '-update', '-delete', '-list'] as Behavior[])
                : [behavior, HIDDEN]
            },
          },
        },
        pgCodec: unless(
          (codec) => !codec.attributes || isValueType(codec) || typed.tableOf(codec) !== undefined,
        ),
        pgCodecAttribute: unless(
          ([codec, name]) => isValueType(codec) || hasColumns(codec, [name]),
        ),
        pgResourceUnique: unless(([resource, unique]) =>
          hasColumns(resource.codec, unique.attributes),
        ),
        pgCodecRelation: unless(
          (relation) =>
            hasColumns(relation.localCodec, relation.localAttributes) &&
            hasColumns(relation.remoteResource.codec, relation.remoteAttributes),
        ),
      },
      hooks: {
        GraphQLObjectType_fields_field(
          field,
          build,
          { scope: { isRootQuery, isPgFieldConnection, pgFieldResource, nodeAccessorTypeName } },
        ) {
          const codec = nodeAccessorTypeName
            ? codecOfType(build, field.type)
            : pgFieldResource?.codec
          if (!codec) return field
          const extensions = {
            ...field.extensions,
            stonecropDoctype: isRootQuery ? typed.tableOf(codec)?.name : undefined,
          }
          return {
            ...field,
            extensions,
            ...(isPgFieldConnection && field.plan && { plan: withDefaultPage(field.plan, limits) }),
          }
        },
        GraphQLObjectType_fields_field_args_arg: (arg, _build, { scope }) =>
          scope.isPgFieldConnection && scope.pgFieldResource && scope.argName === 'first'
            ? { ...arg, applyPlan: undefined }
            : arg,
      },
    },
  }
}
