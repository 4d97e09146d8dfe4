import type { Storage } from 'unstorage'
import type { Model } from '../../schema/model/types.ts'
import type { ConnectionSource } from '../access/caller-database.ts'
import type { Backend } from '../access/session-state.ts'
import { Replica } from '../database/replica.ts'
import { clientsOf, poolOf, type PgService } from '../database/service.ts'
import { assertAuthConfigured, Identity, type AuthOptions } from '../identity/callers.ts'
import type { Limits } from '../limits.ts'
import { Feed } from '../live/feed.ts'
import type { Registry } from '../registry/registry.ts'
import { sharedRegistry } from '../registry/registry.ts'
import { openBackend } from './backend.ts'
import { reportMissingCode } from './missing-code.ts'
import { PresetSettings } from './preset-settings.ts'

export interface ApplicationSettings {
  model: Model
  /**
   * The database. Whoever made it releases it, since in development it outlives the application.
   */
  service: PgService
  readService?: PgService
  storage: Storage
  limits: Limits
  /** The app's base URL, with no slash at its end. */
  basePath: string
  auth: boolean | AuthOptions
  migrate: boolean
  /** It may give requests database settings, which then hold for every way in. */
  preset: GraphileConfig.ResolvedPreset
}

/**
 * All that runs: one model on one database, with the app's own code. Ways in get a session from it
 * by `admit`.
 */
export interface Application {
  model: Model
  service: PgService
  storage: Storage
  registry: Registry
  /** What every session starts from. */
  backend: Backend
  identity: Identity
  /** Hands changes to this instance's subscribers. */
  feed: Feed
  source: ConnectionSource
  /** Present if the app's preset can give requests database settings. */
  presetSettings?: PresetSettings
}

function createConnectionSource({ service, readService }: ApplicationSettings): ConnectionSource {
  const primary = clientsOf(service)
  if (!readService) return { primary, reading: primary }
  const replica = new Replica(poolOf(service), poolOf(readService))
  return { primary, reading: replica.withFallback(primary) }
}

/**
 * Migrates the database if it may, and starts the application. Nitro, the commands and the tests
 * all come through here.
 */
export async function openApplication(settings: ApplicationSettings): Promise<Application> {
  const { model, service, storage, auth, preset } = settings
  const registry = sharedRegistry
  await assertAuthConfigured(auth, service, registry)
  reportMissingCode(model, registry)
  const backend = await openBackend({ ...settings, registry })
  return {
    model,
    service,
    storage,
    registry,
    backend,
    identity: new Identity(auth, backend, service),
    feed: new Feed(service, backend.tables),
    source: createConnectionSource(settings),
    presetSettings: PresetSettings.of(preset, preset.pgServices?.[0] ?? service),
  }
}
