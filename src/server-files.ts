import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

/** What the files of server/stonecrop/ can use without an import, by the runtime file that exports it. */
export const SERVER_IMPORTS = {
  'server/registry/register.ts': [
    'registerHandler',
    'registerHooks',
    'registerFetchHandler',
    'registerOperationHooks',
    'defineStonecropAbility',
    'definePgSettings',
  ],
  'server/write/actions/builtin-handlers.ts': ['registerBuiltinHandlers'],
  'server/graphql/execution/directives.ts': ['registerDirective'],
  'server/stitching/types.ts': ['defineRemoteExecutorHooks'],
  'schema/errors.ts': ['StonecropError'],
}

/** The scripts of a server/stonecrop/ folder, in the order in which they are loaded. */
export function listServerFiles(folder: string): string[] {
  const paths = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []
  return paths
    .filter((path) => /(?<!\.d|\.test|\.spec)\.m?[jt]s$/.test(path))
    .sort()
    .map((path) => join(folder, path).replaceAll('\\', '/'))
}

/** Only these add to the schema. The others may need Nitro, or do things that a build should not. */
export const listDirectiveFiles = (folder: string): string[] =>
  listServerFiles(folder).filter((file) => readFileSync(file, 'utf8').includes('registerDirective'))
