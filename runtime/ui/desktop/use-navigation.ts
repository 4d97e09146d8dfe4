import { useEventListener } from '@vueuse/core'
import { computed, onBeforeUnmount, onMounted, shallowRef, type ComputedRef } from 'vue'
import type { NavigationTarget, Query, RouteAdapter } from './types.ts'

export type DesktopRoute = Required<Omit<NavigationTarget, 'replace'>>

export interface Navigation {
  /** Where the desktop is now. */
  route: ComputedRef<DesktopRoute>
  /** @param isForced leaves without asking about unsaved changes */
  navigate: (target: NavigationTarget, isForced?: boolean) => Promise<void>
  hrefOf: (target: NavigationTarget) => string
}

export interface UnsavedChangesGuard {
  isDirty: () => boolean
  /** Asks the user whether the unsaved changes may be dropped. */
  confirmLeave: () => Promise<boolean>
}

/** Keeps the route in memory, for a host with no router at all. */
function createMemoryAdapter(): RouteAdapter {
  const current = shallowRef<NavigationTarget>({ view: 'doctypes' })
  return {
    getCurrentDoctype: () => current.value.doctype ?? '',
    getCurrentRecordId: () => current.value.recordId ?? '',
    getCurrentView: () => current.value.view,
    isNewRecord: () => current.value.isNew ?? false,
    navigate(target) {
      current.value = target
    },
  }
}

/** Whether a target differs from the route in its query at most. */
function isSamePage(route: DesktopRoute, target: NavigationTarget): boolean {
  const { view, doctype, recordId = '', isNew = false } = target
  return (
    view === route.view &&
    doctype === route.doctype &&
    recordId === route.recordId &&
    isNew === route.isNew
  )
}

/** Tracks where the desktop is, and takes it elsewhere without losing unsaved changes. */
export function useNavigation(
  getHostAdapter: () => RouteAdapter | undefined,
  guard: UnsavedChangesGuard,
  onNavigate: (target: NavigationTarget) => void,
): Navigation {
  const memoryAdapter = createMemoryAdapter()
  const getAdapter = (): RouteAdapter => getHostAdapter() ?? memoryAdapter
  /** Holds the query for an adapter that has no `getQuery`. */
  const memoryQuery = shallowRef<Query>({})
  /** Set during our own navigation, so that the router's guard does not ask a second time. */
  let isLeaveApproved = false

  const route = computed((): DesktopRoute => {
    const adapter = getAdapter()
    const recordId = adapter.getCurrentRecordId()
    return {
      view: adapter.getCurrentView(),
      doctype: adapter.getCurrentDoctype(),
      recordId,
      isNew: adapter.isNewRecord?.() ?? recordId === 'new',
      query: adapter.getQuery?.() ?? memoryQuery.value,
    }
  })

  async function mayLeave(): Promise<boolean> {
    if (isLeaveApproved || !guard.isDirty()) return true
    // An app's `confirmFn` may give undefined, which a router would take for a yes.
    return Boolean(await guard.confirmLeave())
  }

  async function navigate(target: NavigationTarget, isForced = false): Promise<void> {
    const needsApproval = !isForced && !isSamePage(route.value, target)
    if (needsApproval && !(await mayLeave())) return

    memoryQuery.value = target.query ?? {}
    onNavigate(target)
    isLeaveApproved = true
    const navigation = getAdapter().navigate(target)
    try {
      await navigation
    } finally {
      isLeaveApproved = false
    }
  }

  function hrefOf(target: NavigationTarget): string {
    return getAdapter().getHref?.(target) ?? '#'
  }

  let removeRouterGuard: (() => void) | undefined
  onMounted(() => {
    removeRouterGuard = getAdapter().beforeLeave?.(mayLeave)
  })
  onBeforeUnmount(() => removeRouterGuard?.())

  useEventListener('beforeunload', (event) => {
    if (guard.isDirty()) event.preventDefault()
  })

  return { route, navigate, hrefOf }
}
