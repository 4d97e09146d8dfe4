import { cpSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { startDev } from './apps.ts'
import { ROOT, tempFolder } from './files.ts'

/** The playground in development, on copies of its files and of the sample doctypes, which DocBuilder may then write. */
export async function startPlayground() {
  const root = tempFolder()
  for (const name of ['doctypes', 'playground'])
    cpSync(join(ROOT, name), join(root, name), {
      recursive: true,
      filter: (path) => !/\/(?:\.nuxt|\.data|node_modules)$/.test(path),
    })
  for (const name of ['src', 'runtime', 'dist', 'node_modules', 'package.json'])
    symlinkSync(join(ROOT, name), join(root, name))
  return { ...(await startDev(join(root, 'playground'), { nuxt: ROOT })), root }
}
