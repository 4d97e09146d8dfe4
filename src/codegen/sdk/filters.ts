import { isInputObjectType, type GraphQLSchema } from 'graphql'
import { capitalize } from '../documents.ts'

/** Each gives back what it gets. They are there for an editor's completion and checks. */
export function generateFilters(schema: GraphQLSchema): string {
  const filters = Object.values(schema.getTypeMap())
    .filter(isInputObjectType)
    .filter(
      (type) =>
        /Filter|Where|Condition/.test(type.name) ||
        Object.keys(type.getFields()).some((name) => /^_?(?:and|or|not)$/i.test(name)),
    )
  const builders = filters
    .map(({ name }) => capitalize(name))
    .sort()
    .map((name) => `export const build${name} = (filter: Types.${name}): Types.${name} => filter\n`)
  return builders.length > 0
    ? `import type * as Types from './types.js'\n\n${builders.join('')}`
    : 'export {}\n'
}
