import { useNuxtApp } from '#app'
import type { Doctype } from '../../../core/doctype.ts'
import { getStonecrop } from '../../../core/plugin.ts'
import type { GetMeta, Registry } from '../../../core/registry.ts'
import type { Stonecrop } from '../../../core/stonecrop.ts'
import type { DataClient } from '../../../schema/api.ts'

/** What `useStonecropSetup` returns. */
export interface StonecropSetup {
  registry: Registry | undefined
  stonecrop: Stonecrop | undefined
  /** Whether the module's plugin has run. Until then, the `register…` functions throw. */
  isReady: boolean
  /** Sets the back end from which records are read, and on which actions run. */
  registerClient: (client: DataClient) => void
  getClient: () => DataClient | undefined
  /** Sets the function that loads a doctype which is not registered yet. */
  registerMeta: (getMeta: GetMeta) => void
  /** Adds a doctype to the registry. */
  registerDoctype: (doctype: Doctype) => void
  /** Runs an action on the server, and records it in the log. */
  dispatchAction: Stonecrop['dispatchAction']
}

/**
 * Configures Stonecrop from a Nuxt plugin, where it may not be ready yet.
 *
 * @example
 * export default defineNuxtPlugin(() => {
 *   const client = new StonecropClient({ endpoint: 'https://erp.example.com/graphql' })
 *   useStonecropSetup().registerClient(client)
 * })
 */
export function useStonecropSetup(): StonecropSetup {
  const stonecrop = useNuxtApp().vueApp.runWithContext(getStonecrop)
  const requireReady = (): Stonecrop => {
    if (!stonecrop)
      throw new Error("Stonecrop is not ready yet. Give this plugin `dependsOn: ['stonecrop']`.")
    return stonecrop
  }
  return {
    stonecrop,
    registry: stonecrop?.registry,
    isReady: stonecrop !== undefined,
    getClient: () => stonecrop?.getClient(),
    registerClient: (client) => requireReady().setClient(client),
    registerMeta: (getMeta) => {
      requireReady().registry.getMeta = getMeta
    },
    registerDoctype: (doctype) => requireReady().registry.addDoctype(doctype),
    dispatchAction: (...args) => requireReady().dispatchAction(...args),
  }
}
