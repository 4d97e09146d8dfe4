import { useState } from '#app'
import type { Ref } from 'vue'
import type { CallerDescription } from '../../schema/api.ts'

/** How the keys of cached query results start in localStorage. */
export const GRAPHQL_STORAGE_PREFIX = 'stonecrop:graphql:'

/** The visitor's fingerprint, as the server last gave it. Caches are emptied when it changes. */
export const useKnownCaller = (): Ref<string | undefined> => useState('stonecrop:caller')

/** Identifies a caller together with their roles, since both decide what they may read. */
export const fingerprintOf = ({ id, roles }: CallerDescription): string =>
  JSON.stringify([id, roles])

/** Removes every key of localStorage that starts with a prefix. */
export function removeStored(prefix: string): void {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(prefix))
    for (const key of keys) localStorage.removeItem(key)
  } catch {
    // Where storage is forbidden, nothing was stored.
  }
}
