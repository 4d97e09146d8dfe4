import { extname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** Our scripts end in `.ts` in a checkout, and in `.js` in the package. */
const SCRIPT_EXTENSION = extname(fileURLToPath(import.meta.url))

const withForwardSlashes = (path: string): string => path.replaceAll('\\', '/')

export const RUNTIME_DIR = withForwardSlashes(
  fileURLToPath(new URL('../../runtime', import.meta.url)),
)

/** Returns the absolute path of a file below runtime/, given the path that it has in the source. */
export function runtimeFile(path: string): string {
  return withForwardSlashes(join(RUNTIME_DIR, path.replace(/\.ts$/, SCRIPT_EXTENSION)))
}
