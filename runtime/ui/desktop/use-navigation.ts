import { computed, onBeforeUnmount, onMounted, shallowRef, type ComputedRef } from 'vue'
import type { NavigationTarget, Query, RouteAdapter } from './types.ts'

export interface Navigation {
  place: ComputedRef<Required<Omit<NavigationTarget, 'replace'>>>
  /** @param isForced leaves without asking about unsaved changes */
  go: (target: NavigationTarget, isForced?: boolean) => Promise<void>
  hrefOf: (target: NavigationTarget) => string
}

export interface Guard {
  isDirty: () => boolean
  ask: () => Promise<boolean>
}

/** For a host with no router at all. */
function createMemoryAdapter(): RouteAdapter {
  const current = shallowRef<NavigationTarget>({ view: 'doctypes' })
  return {
    getCurrentDoctype: () => current.value.doctype ?? '',
    getCurrentRecordId: () => current.value.recordId ?? '',
    getCurrentView: () => current.value.view,
    isNewRecord: () => current.value.isNew ?? false,
    navigate: target => current.value = target,
  }
}

/** Where the desktop is, and how it goes elsewhere without losing unsaved changes. */
export function useNavigation(given: () => RouteAdapter | undefined, guard: Guard, onNavigate: (target: NavigationTarget) => void): Navigation {
  const inMemory = createMemoryAdapter()
  const adapter = (): RouteAdapter => given() ?? inMemory
  const query = shallowRef<Query>({})
  let isForcing = false
  const mayLeave = async (): Promise<boolean> => isForcing || !guard.isDirty() || guard.ask()

  const onUnload = (event: Event): unknown => guard.isDirty() && event.preventDefault()
  let stopGuarding: (() => void) | undefined
  onMounted(() => {
    stopGuarding = adapter().beforeLeave?.(mayLeave)
    addEventListener('beforeunload', onUnload)
  })
  onBeforeUnmount(() => {
    stopGuarding?.()
    removeEventListener('beforeunload', onUnload)
  })

  return {
    place: computed(() => {
      const [current, recordId] = [adapter(), adapter().getCurrentRecordId()]
      return { view: current.getCurrentView(), doctype: current.getCurrentDoctype(), recordId, isNew: current.isNewRecord?.() ?? recordId === 'new', query: current.getQuery?.() ?? query.value }
    }),
    async go(target, isForced = false) {
      isForcing = isForced
      try {
        if (!adapter().beforeLeave && !await mayLeave()) return
        query.value = target.query ?? {}
        onNavigate(target)
        await adapter().navigate(target)
      }
      finally {
        isForcing = false
      }
    },
    hrefOf: target => adapter().getHref?.(target) ?? '#',
  }
}
