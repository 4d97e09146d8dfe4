import { useNuxtApp } from '#app'
import type { Doctype } from '../../../core/doctype.ts'
import { getStonecrop } from '../../../core/plugin.ts'
import type { GetMeta, Registry } from '../../../core/registry.ts'
import type { Stonecrop } from '../../../core/stonecrop.ts'
import type { DataClient } from '../../../schema/api.ts'

export interface StonecropSetup {
  registry: Registry | undefined
  stonecrop: Stonecrop | undefined
  isReady: boolean
  registerClient: (client: DataClient) => void
  getClient: () => DataClient | undefined
  registerMeta: (getMeta: GetMeta) => void
  registerDoctype: (doctype: Doctype) => void
  dispatchAction: Stonecrop['dispatchAction']
}

/**
 * Configures Stonecrop from a Nuxt plugin, where it may not be ready yet.
 *
 * @example useStonecropSetup().registerClient(new StonecropClient({ endpoint: 'https://erp.example.com/graphql' }))
 */
export function useStonecropSetup(): StonecropSetup {
  const stonecrop = useNuxtApp().vueApp.runWithContext(getStonecrop)
  const ready = (): Stonecrop => {
    if (!stonecrop)
      throw new Error("Stonecrop is not ready yet. Give this plugin `dependsOn: ['stonecrop']`.")
    return stonecrop
  }
  return {
    stonecrop,
    registry: stonecrop?.registry,
    isReady: stonecrop !== undefined,
    getClient: () => stonecrop?.getClient(),
    registerClient: (client) => ready().setClient(client),
    registerMeta: (getMeta) => void (ready().registry.getMeta = getMeta),
    registerDoctype: (doctype) => ready().registry.addDoctype(doctype),
    dispatchAction: (...args) => ready().dispatchAction(...args),
  }
}
