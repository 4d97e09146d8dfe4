import { useState } from '#app'
import type { Ref } from 'vue'
import type { CallerDescription } from '../../schema/api.ts'

export const GRAPHQL_STORAGE = 'stonecrop:graphql:'

/** Who the server last said the visitor is, by which caches know when to empty. */
export const useKnownCaller = (): Ref<string | undefined> => useState('stonecrop:caller')

export const fingerprintOf = ({ id, roles }: CallerDescription): string =>
  JSON.stringify([id, roles])

export function removeStored(start: string): void {
  try {
    for (const key of Object.keys(localStorage).filter((name) => name.startsWith(start)))
      localStorage.removeItem(key)
  } catch {
    // Where storage is forbidden, nothing was stored.
  }
}
