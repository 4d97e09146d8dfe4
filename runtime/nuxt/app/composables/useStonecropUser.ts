import { createMongoAbility, type MongoAbility } from '@casl/ability'
import { computed, type ComputedRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { awaitable, useLoad, type Awaitable } from '../../../core/records/use-load.ts'
import type { CallerDescription } from '../../../schema/api.ts'
import { useAccountRoutes } from '../account/routes.ts'
import { fingerprintOf, useKnownCaller } from '../caller.ts'

/** What `useStonecropUser` returns. */
export interface StonecropUserState {
  /** The visitor. A Guest's `id` is null. */
  user: ComputedRef<Omit<CallerDescription, 'rules'> | undefined>
  /** The visitor's CASL ability, for hiding controls. It may allow more than the server will. */
  ability: ComputedRef<MongoAbility>
  /**
   * Asks the server again, for an app that changes the user without loading the page. If the
   * visitor is now somebody else, cached queries are dropped.
   */
  refresh: () => Promise<void>
  /** Ends a session of the built-in sign-in, and loads the page again. */
  signOut: () => Promise<void>
}

/**
 * The visitor, and what they may do. The result can be used at once, or awaited until it is loaded.
 *
 * @example const { user, ability } = await useStonecropUser()
 */
export function useStonecropUser(): Awaitable<StonecropUserState> {
  const stonecrop = requireStonecrop()
  const knownCaller = useKnownCaller()

  function rememberCaller(loaded: CallerDescription | undefined): void {
    if (loaded) knownCaller.value = fingerprintOf(loaded)
  }
  const loading = useLoad<CallerDescription | undefined>(
    stonecrop,
    () => 'caller',
    async () => stonecrop.getClient()?.getMe?.(),
    { onLoad: rememberCaller },
  )
  const caller = loading.data

  const user = computed(() => {
    if (!caller.value) return undefined
    const { id, name, roles } = caller.value
    return { id, name, roles }
  })
  const ability = computed(() => createMongoAbility((caller.value?.rules as never) ?? []))
  const { signOut } = useAccountRoutes()
  return awaitable({ user, ability, refresh: () => loading.refresh(), signOut }, loading.loaded)
}
