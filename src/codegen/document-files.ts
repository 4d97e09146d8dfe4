import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import { convertPathToPattern, globSync } from 'tinyglobby'

export const DEFAULT_DOCUMENTS = ['**/*.{gql,graphql}']

const NOT_SOURCE = ['**/node_modules/**', '**/dist/**']

/** Apart from the reader, so that an app with no documents never loads a GraphQL parser. */
export function findDocumentFiles(patterns: readonly string[], cwd: string): string[] {
  // The path of a file may have brackets that mean nothing.
  const globs = patterns.map((pattern) =>
    statSync(resolve(cwd, pattern), { throwIfNoEntry: false })?.isFile()
      ? convertPathToPattern(pattern)
      : pattern,
  )
  return globSync(globs, { cwd, absolute: true, ignore: NOT_SOURCE }).sort()
}
