import type { Registry } from '../../../core/registry.ts'
import type { Stonecrop } from '../../../core/stonecrop.ts'
import { useStonecropSetup, type StonecropSetup } from './useStonecropSetup.ts'

/** What `useStonecropRegistry` returns. */
export interface StonecropRegistry extends Pick<StonecropSetup, 'getClient' | 'dispatchAction'> {
  registry: Registry
  stonecrop: Stonecrop
  /** Sets the function that loads a doctype which is not registered yet. */
  setMeta: StonecropSetup['registerMeta']
  /** Sets the back end from which records are read, and on which actions run. */
  setClient: StonecropSetup['registerClient']
}

/**
 * Gives a component the registry and the Stonecrop instance. In a plugin, use `useStonecropSetup`.
 *
 * @example await useStonecropRegistry().dispatchAction({ name: 'Sales Order' }, 'submit', [id])
 */
export function useStonecropRegistry(): StonecropRegistry {
  const { stonecrop, getClient, dispatchAction, registerMeta, registerClient } = useStonecropSetup()
  if (!stonecrop)
    throw new Error('Stonecrop is not ready yet. In a plugin, call useStonecropSetup() instead.')
  return {
    stonecrop,
    registry: stonecrop.registry,
    getClient,
    dispatchAction,
    setMeta: registerMeta,
    setClient: registerClient,
  }
}
