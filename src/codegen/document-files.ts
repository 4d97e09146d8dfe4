import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import { convertPathToPattern, globSync } from 'tinyglobby'

export const DEFAULT_DOCUMENTS = ['**/*.{gql,graphql}']

const IGNORED_FOLDERS = ['**/node_modules/**', '**/dist/**']

/**
 * Finds the files that some globs or paths name. This is not part of documents.ts, so that an app
 * with no documents never loads a GraphQL parser.
 */
export function findDocumentFiles(patterns: readonly string[], cwd: string): string[] {
  const globs = patterns.map((pattern) => {
    // A plain path is escaped, because brackets in it would be read as a pattern.
    const isFile = statSync(resolve(cwd, pattern), { throwIfNoEntry: false })?.isFile()
    return isFile ? convertPathToPattern(pattern) : pattern
  })
  return globSync(globs, { cwd, absolute: true, ignore: IGNORED_FOLDERS }).sort()
}
