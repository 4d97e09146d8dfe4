import { createMongoAbility, type MongoAbility } from '@casl/ability'
import { computed, type ComputedRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { awaitable, useLoad, type Awaitable } from '../../../core/records/use-load.ts'
import type { CallerDescription } from '../../../schema/api.ts'
import { useAccountRoutes } from '../account/routes.ts'
import { fingerprintOf, useKnownCaller } from '../caller.ts'

export interface StonecropUserState {
  /** Its `id` is null for a Guest. */
  user: ComputedRef<Omit<CallerDescription, 'rules'> | undefined>
  /** For hiding controls. It may allow more than the server will. */
  ability: ComputedRef<MongoAbility>
  /** For an app that changes the user without loading the page again. If it is somebody else, cached queries are dropped. */
  refresh: () => Promise<void>
  /** Ends a session of the built-in sign-in, and loads the page again. */
  signOut: () => Promise<void>
}

/**
 * The visitor, and what they may do.
 *
 * @example const { ability } = await useStonecropUser()
 */
export function useStonecropUser(): Awaitable<StonecropUserState> {
  const stonecrop = requireStonecrop()
  const known = useKnownCaller()
  const { data, loaded, refresh } = useLoad(
    stonecrop,
    () => 'caller',
    async () => stonecrop.getClient()?.getMe?.(),
    { onLoad: (caller) => caller && (known.value = fingerprintOf(caller)) },
  )
  return awaitable(
    {
      user: computed(
        () => data.value && { id: data.value.id, name: data.value.name, roles: data.value.roles },
      ),
      ability: computed(() => createMongoAbility((data.value?.rules as never) ?? [])),
      refresh: () => refresh(),
      signOut: useAccountRoutes().signOut,
    },
    loaded,
  )
}
