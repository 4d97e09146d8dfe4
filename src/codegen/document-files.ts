import { globSync } from 'tinyglobby'

export const DEFAULT_DOCUMENTS = ['**/*.{gql,graphql}']

const NOT_SOURCE = ['**/node_modules/**', '**/dist/**']

/** Apart from the reader, so that an app with no documents never loads a GraphQL parser. */
export const findDocumentFiles = (patterns: readonly string[], cwd: string): string[] => globSync(patterns, { cwd, absolute: true, ignore: NOT_SOURCE }).sort()
