import type { DoctypeSource } from '../../schema/model/types.ts'
import type { DoctypeFolders } from '../../server/builder/files.ts'
import type { Limits } from '../../server/limits.ts'

/** The doctypes as the module last read them. */
export interface Manifest {
  /** The last files that had no errors; absent if there never were any. */
  sources?: DoctypeSource[]
  problem?: string
}

/** What the module fixes when the app is built. It holds no credentials. */
export interface NitroSettings {
  url: string
  auth: boolean
  debug: boolean
  migrate: boolean
  schemas: string[]
  poolSize?: number
  limits: Partial<Limits>
  /** The folder of the embedded database, for a build that carries one. */
  embedded?: string
  /** Holds the attachments, unless the app mounts a storage for them. */
  filesFolder: string
  /**
   * In development: the path of a file that the module rewrites. In a build: the doctypes
   * themselves.
   */
  manifest: string | Manifest
  /** In development: where the doctype files are, and whether DocBuilder is on. */
  builder?: { folders: DoctypeFolders; mayWrite: boolean }
}

/** The module's private runtime config. */
export interface NitroSecrets {
  databaseUrl: string
  databaseReadUrl: string
  remotes: Record<string, { url: string; headers: Record<string, string> }>
  /** In development, the value of `DEVELOPER_HEADER` on the developer's own requests. */
  developerToken?: string
}

export const DEVELOPER_HEADER = 'x-stonecrop-developer'

/** The folder in `.output/server` that holds the embedded database's programs. */
export const EMBEDDED_FOLDER = 'embedded-postgres'

/** The name in `nitro.storage` of a storage for the attachments. */
export const STORAGE_MOUNT = 'stonecrop'
