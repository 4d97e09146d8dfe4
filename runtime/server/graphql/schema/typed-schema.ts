/**
 * Cuts PostGraphile's own schema down to queries on doctypes' tables and declared fields, under the
 * doctypes' names.
 */
import type { PgCodec, PgResource } from 'postgraphile/@dataplan/pg'
import {
  lambda,
  type ConnectionStep,
  type FieldPlanResolver,
  type Step,
} from 'postgraphile/grafast'
import { getNamedType, type GraphQLOutputType } from 'postgraphile/graphql'
import type { Limits } from '../../limits.ts'
import { assignEnumNames, isTypeTaken } from './typed-names.ts'
import type { TypedTables } from './typed-tables.ts'

type Behavior = GraphileBuild.BehaviorString
type SchemaParts = NonNullable<GraphileConfig.Plugin['schema']>

interface BehaviorOverride<Entity> {
  override: { after: string[]; callback: (behavior: Behavior, entity: Entity) => Behavior[] }
}

const HIDDEN = '-*' as Behavior
/** Writes must go through the pipeline, and a plain list has no page size. */
const CONNECTIONS_ONLY = ['-insert', '-update', '-delete', '-list'] as Behavior[]

/** PostGraphile passes each replaced inflector the one that it replaces, as `previous`. */
export function createInflection(typed: TypedTables): GraphileConfig.Plugin['inflection'] {
  return {
    replace: {
      // `id` stays the name of the record's own key.
      nodeIdFieldName: () => 'nodeId',

      _codecName(previous, _preset, codec) {
        return this.coerceToGraphQLName(typed.typeNameOf(codec, this) ?? previous!(codec))
      },

      _resourceName(previous, _preset, resource) {
        const isFunction = Boolean(resource.parameters)
        const name = isFunction ? undefined : typed.typeNameOf(resource.codec, this)
        return this.coerceToGraphQLName(name ?? previous!(resource))
      },

      _attributeName(previous, _preset, details) {
        const name = typed.fieldNameOf(details.codec, details.attributeName)
        return name ? this.coerceToGraphQLName(name) : previous!({ ...details, skipRowId: true })
      },

      scalarCodecTypeName(previous, _preset, codec) {
        const name = previous!(codec)
        const isEnumOrDomain = 'values' in codec || codec.domainOfCodec
        const clashes = isEnumOrDomain && isTypeTaken(name, typed.typeNames(this).values(), this)
        return clashes ? `${name}Value` : name
      },

      enumValue(previous, _preset, label, codec) {
        const labels = codec.values.map(({ value }) => value)
        const names = assignEnumNames(labels.map((each) => previous!(each, codec)))
        return names[labels.indexOf(label)]!
      },
    },
  }
}

/** It comes after all other overrides, so that no smart tag can show the entity again. */
function hideUnless<Entity>(isServed: (entity: Entity) => boolean): BehaviorOverride<Entity> {
  return {
    override: {
      after: ['override'],
      callback: (behavior, entity) => (isServed(entity) ? [behavior] : [behavior, HIDDEN]),
    },
  }
}

/** A composite type that is no table is the value of some declared field. */
const isValueType = (codec: PgCodec): boolean => !codec.extensions?.isTableLike

export function createEntityBehavior(typed: TypedTables): SchemaParts['entityBehavior'] {
  const isDoctype = (codec: PgCodec): boolean => typed.tableOf(codec) !== undefined
  const areDeclared = (codec: PgCodec, columnNames: readonly string[]): boolean =>
    columnNames.every((name) => typed.columnOf(codec, name))
  const isServed = (resource: PgResource): boolean =>
    resource.parameters ? !resource.isMutation : isDoctype(resource.codec)

  return {
    pgResource: {
      // A function stays hidden unless a smart tag asks for it.
      inferred: {
        after: ['inferred'],
        callback: (behavior, resource) => (resource.parameters ? [behavior, HIDDEN] : behavior),
      },
      override: {
        after: ['override'],
        callback: (behavior, resource) =>
          isServed(resource) ? [behavior, ...CONNECTIONS_ONLY] : [behavior, HIDDEN],
      },
    },
    pgCodec: hideUnless((codec) => !codec.attributes || isValueType(codec) || isDoctype(codec)),
    pgCodecAttribute: hideUnless(
      ([codec, name]) => isValueType(codec) || areDeclared(codec, [name]),
    ),
    pgResourceUnique: hideUnless(([{ codec }, unique]) => areDeclared(codec, unique.attributes)),
    pgCodecRelation: hideUnless(
      (relation) =>
        areDeclared(relation.localCodec, relation.localAttributes) &&
        areDeclared(relation.remoteResource.codec, relation.remoteAttributes),
    ),
  }
}

function codecOfType(build: GraphileBuild.Build, type: GraphQLOutputType): PgCodec | undefined {
  const scope = build.scopeByType.get(getNamedType(type)) as GraphileBuild.ScopeObject | undefined
  return scope?.pgCodec
}

/**
 * Gives a connection that names no size the default page, where PostGraphile would return every
 * row.
 */
function withDefaultPage(plan: FieldPlanResolver, { defaultPageSize }: Limits): FieldPlanResolver {
  function resolveFirst([first, last]: readonly unknown[]): unknown {
    const hasLast = last !== undefined && last !== null
    return first ?? (hasLast ? null : defaultPageSize)
  }

  return (parent, args, info) => {
    const connection = plan(parent, args, info) as ConnectionStep<never>
    const sizes = [args.getRaw('first') as Step, args.getRaw('last') as Step]
    connection.setFirst(lambda(sizes, resolveFirst, true) as Step<number>)
    return connection
  }
}

export function createFieldHooks(typed: TypedTables, limits: Limits): SchemaParts['hooks'] {
  return {
    GraphQLObjectType_fields_field(field, build, { scope }) {
      const { isRootQuery, isPgFieldConnection, pgFieldResource, nodeAccessorTypeName } = scope
      const codec = nodeAccessorTypeName ? codecOfType(build, field.type) : pgFieldResource?.codec
      if (!codec) return field
      // Admission refuses a root field whose doctype the caller may not read at all.
      const stonecropDoctype = isRootQuery ? typed.tableOf(codec)?.name : undefined
      const marked = { ...field, extensions: { ...field.extensions, stonecropDoctype } }
      if (isPgFieldConnection && field.plan) marked.plan = withDefaultPage(field.plan, limits)
      return marked
    },

    GraphQLObjectType_fields_field_args_arg(arg, _build, { scope }) {
      // The argument's own plan would undo the default page.
      const isPageSize =
        scope.isPgFieldConnection && scope.pgFieldResource && scope.argName === 'first'
      return isPageSize ? { ...arg, applyPlan: undefined } : arg
    },
  }
}
