import { existsSync } from 'node:fs'
import type { Nuxt } from '@nuxt/schema'
import { required } from '../../runtime/schema/assert.ts'
import { DoctypeError } from '../../runtime/schema/model/problems.ts'
import type { DoctypeSource, Model } from '../../runtime/schema/model/types.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { scanDoctypes } from '../../runtime/server/doctypes/scan.ts'
import { log } from '../../runtime/server/log.ts'
import { isDevOrPrepare } from './mode.ts'
import type { ResolvedOptions } from './options.ts'

/**
 * The app's doctypes. They change in development, and while a file is broken the last good
 * `sources` and `model` stay.
 */
export interface AppDoctypes {
  sources?: DoctypeSource[]
  model?: Model
  /** Says what is wrong with the files, while something is. */
  problem?: string
  rescan: () => void
}

export function scanApp(nuxt: Nuxt, { doctypeFolders }: ResolvedOptions): AppDoctypes {
  const doctypes: AppDoctypes = {
    rescan() {
      const scan = scanDoctypes(doctypeFolders, nuxt.options.rootDir)
      try {
        doctypes.model = acceptScan(scan)
        doctypes.sources = scan.sources
        doctypes.problem = undefined
      } catch (error) {
        if (!(error instanceof DoctypeError) || !isDevOrPrepare(nuxt)) throw error
        doctypes.problem = error.message
        log.error(error.message)
      }
    },
  }
  if (!doctypeFolders.flat().some((folder) => existsSync(folder))) {
    const appFolders = required(doctypeFolders[0], 'The app itself is the first of its layers')
    log.info(`There are no doctypes yet. Put a JSON file in ${appFolders.at(-1)}.`)
  }
  doctypes.rescan()
  return doctypes
}
