import type { Registry } from '../../../core/registry.ts'
import type { Stonecrop } from '../../../core/stonecrop.ts'
import { useStonecropSetup, type StonecropSetup } from './useStonecropSetup.ts'

export interface StonecropRegistry extends Pick<StonecropSetup, 'getClient' | 'dispatchAction'> {
  registry: Registry
  stonecrop: Stonecrop
  setMeta: StonecropSetup['registerMeta']
  setClient: StonecropSetup['registerClient']
}

/**
 * The registry and the Stonecrop instance, for components.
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
