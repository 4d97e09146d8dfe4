import { existsSync } from 'node:fs'
import type { Nuxt } from '@nuxt/schema'
import { DoctypeError } from '../../runtime/schema/model/problems.ts'
import type { DoctypeSource, Model } from '../../runtime/schema/model/types.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { scanDoctypes } from '../../runtime/server/doctypes/scan.ts'
import { log } from '../../runtime/server/log.ts'
import type { ResolvedOptions } from './options.ts'

/** The app's doctypes. In development they change, and while a file is broken the last good ones stay. */
export interface AppDoctypes {
  sources?: DoctypeSource[]
  model?: Model
  /** What is wrong with the files now. */
  problem?: string
  rescan: () => void
}

export function scanApp(nuxt: Nuxt, { doctypeFolders }: ResolvedOptions): AppDoctypes {
  const doctypes: AppDoctypes = {
    rescan() {
      const scan = scanDoctypes(doctypeFolders, nuxt.options.rootDir)
      try {
        Object.assign(doctypes, {
          model: acceptScan(scan),
          sources: scan.sources,
          problem: undefined,
        })
      } catch (error) {
        // `nuxt prepare` runs on install, which a broken doctype must not stop.
        if (!(error instanceof DoctypeError) || !(nuxt.options.dev || nuxt.options._prepare))
          throw error
        log.error((doctypes.problem = error.message))
      }
    },
  }
  if (!doctypeFolders.flat().some((folder) => existsSync(folder)))
    log.info(`There are no doctypes yet. Put a JSON file in ${doctypeFolders[0]!.at(-1)}.`)
  doctypes.rescan()
  return doctypes
}
