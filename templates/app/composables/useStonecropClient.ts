import type { StonecropClient } from 'nuxt-stonecrop/client'

/**
 * The app's client. It acts as the visitor, both in the browser and while a page is rendered on the
 * server.
 *
 * @example
 * const tasks = await useStonecropClient().getRecords('Task', { filters: { done: false } })
 */
export function useStonecropClient(): StonecropClient {
  return useStonecropSetup().getClient() as StonecropClient
}
