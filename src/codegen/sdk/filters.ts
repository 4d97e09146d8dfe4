import { isInputObjectType, type GraphQLInputObjectType, type GraphQLSchema } from 'graphql'
import { capitalize } from '../documents.ts'
import { joinLines } from '../source-text.ts'

function isFilter(type: GraphQLInputObjectType): boolean {
  const fieldNames = Object.keys(type.getFields())
  const hasLogicalOperator = fieldNames.some((name) => /^_?(?:and|or|not)$/i.test(name))
  return hasLogicalOperator || /Filter|Where|Condition/.test(type.name)
}

/**
 * Generates filters.ts, with a builder for each input type that looks like a filter. A builder only
 * returns its argument. It is there to give an editor completion and checks.
 */
export function generateFilters(schema: GraphQLSchema): string {
  const typeNames = Object.values(schema.getTypeMap())
    .filter(isInputObjectType)
    .filter(isFilter)
    .map(({ name }) => capitalize(name))
    .sort()
  if (typeNames.length === 0) return 'export {}\n'

  const builders = typeNames.map(
    (name) => `export const build${name} = (filter: Types.${name}): Types.${name} => filter`,
  )
  return joinLines(["import type * as Types from './types.js'", '', ...builders])
}
