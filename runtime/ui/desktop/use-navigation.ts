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
    navigate: (target) => (current.value = target),
  }
}

/** Where the desktop is, and how it goes elsewhere without losing unsaved changes. */
export function useNavigation(
  given: () => RouteAdapter | undefined,
  guard: Guard,
  onNavigate: (target: NavigationTarget) => void,
): Navigation {
  const inMemory = createMemoryAdapter()
  const adapter = (): RouteAdapter => given() ?? inMemory
  const query = shallowRef<Query>({})
  let isAllowed = false
  const mayLeave = async (): Promise<boolean> =>
    isAllowed || !guard.isDirty() || Boolean(await guard.ask())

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

  const place = computed(() => {
    const [current, recordId] = [adapter(), adapter().getCurrentRecordId()]
    return {
      view: current.getCurrentView(),
      doctype: current.getCurrentDoctype(),
      recordId,
      isNew: current.isNewRecord?.() ?? recordId === 'new',
      query: current.getQuery?.() ?? query.value,
    }
  })
  const isHere = ({ view, doctype, recordId = '', isNew = false }: NavigationTarget): boolean =>
    view === place.value.view &&
    doctype === place.value.doctype &&
    recordId === place.value.recordId &&
    isNew === place.value.isNew

  async function go(target: NavigationTarget, isForced = false): Promise<void> {
    if (!isForced && !isHere(target) && !(await mayLeave())) return
    query.value = target.query ?? {}
    onNavigate(target)
    isAllowed = true
    await Promise.resolve(adapter().navigate(target)).finally(() => (isAllowed = false))
  }

  return { place, go, hrefOf: (target) => adapter().getHref?.(target) ?? '#' }
}
