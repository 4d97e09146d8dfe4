import { extname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** `.ts` in a checkout and `.js` in the package. */
const SCRIPT_EXTENSION = extname(fileURLToPath(import.meta.url))

export const RUNTIME_DIR = fileURLToPath(new URL('../../runtime', import.meta.url)).replaceAll(
  '\\',
  '/',
)

/** The path of a file of the runtime, given as it is named in the source. */
export function runtimeFile(path: string): string {
  return join(RUNTIME_DIR, path.replace(/\.ts$/, SCRIPT_EXTENSION)).replaceAll('\\', '/')
}
