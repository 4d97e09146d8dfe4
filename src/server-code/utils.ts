import { existsSync, readFileSync } from 'node:fs'
import { relative } from 'node:path'
import type { Jiti } from 'jiti'
import { messageOf } from '../../runtime/schema/errors.ts'
import { log } from '../../runtime/server/log.ts'
import type { AutoImports } from './auto-imports.ts'
import { joinWithSlashes, type ServerLayout } from './files.ts'

type Exports = Record<string, unknown>

interface Util {
  file: string
  exportName: string
}

const IDENTIFIER = /[\p{ID_Start}$_][\p{ID_Continue}$]*/gu

/** The folders of auto-imports, each with the files in it that Nuxt scans. Later ones win. */
function scannedFoldersOf({
  layers,
  importDirs,
  rootDir,
}: ServerLayout): { cwd: string; glob: string }[] {
  const usual = layers.flatMap(({ server, shared }) => [
    { cwd: joinWithSlashes(shared, 'utils'), glob: '*' },
    { cwd: joinWithSlashes(server, 'utils'), glob: '**/*' },
  ])
  const configured = importDirs.map((glob) => ({ cwd: rootDir, glob }))
  return [...configured, ...usual.filter(({ cwd }) => existsSync(cwd))]
}

/**
 * The exports of an app's server/utils/ and shared/utils/. As in Nitro, only those that are used
 * are loaded.
 */
export class AppUtils {
  readonly #layout: ServerLayout
  readonly #jiti: Jiti
  readonly #utilByName = new Map<string, Util>()
  readonly #exportsByFile = new Map<string, Exports>()
  readonly #preloadedFiles = new Set<string>()

  constructor(layout: ServerLayout, jiti: Jiti) {
    this.#layout = layout
    this.#jiti = jiti
  }

  async scan(): Promise<AutoImports> {
    for (const { cwd, glob } of scannedFoldersOf(this.#layout)) {
      // This is the scanner that Nitro uses. Few commands need it, so it is loaded here.
      const { scanDirExports } = await import('unimport')
      for (const { name, as, from, type } of await scanDirExports([glob], { cwd, types: false })) {
        if (!type) this.#utilByName.set(as ?? name, { file: from, exportName: name })
      }
    }
    return new Map([...this.#utilByName].map(([name, util]) => [name, () => this.#valueOf(util)]))
  }

  /**
   * Loads the utils that a file names, and those that they name. That lets a util await at its top
   * level, and shows its faults at the start. A name may be there by chance, so they only warn.
   */
  async preloadFor(file: string): Promise<void> {
    if (this.#utilByName.size === 0 || !existsSync(file)) return
    for (const name of new Set(readFileSync(file, 'utf8').match(IDENTIFIER))) {
      const utilFile = this.#utilByName.get(name)?.file
      if (!utilFile || this.#preloadedFiles.has(utilFile)) continue
      this.#preloadedFiles.add(utilFile)
      await this.preloadFor(utilFile)
      try {
        this.#exportsByFile.set(utilFile, await this.#jiti.import<Exports>(utilFile))
      } catch (error) {
        const path = relative(this.#layout.rootDir, utilFile)
        log.warn(`${path} could not be loaded, so code that uses it will fail: ${messageOf(error)}`)
      }
    }
  }

  #valueOf({ file, exportName }: Util): unknown {
    const exports: Exports = this.#exportsByFile.get(file) ?? this.#jiti(file)
    if (exportName === '*') return exports
    return exportName === 'default' ? (exports.default ?? exports) : exports[exportName]
  }
}
