import { getCurrentInstance, onMounted, watch } from 'vue'
import type { ChangeEvent } from '../../schema/api.ts'
import type { Stonecrop } from '../stonecrop.ts'

/** The minimum time between two reloads, so that a busy table does not keep a page loading. */
const MIN_RELOAD_INTERVAL_MS = 400

/** Resolves once no table cell is being edited. If none is now, there is nothing to wait for. */
export function whenNotEditing({ openEditors }: Stonecrop): Promise<void> | undefined {
  if (openEditors.value === 0) return undefined
  return new Promise((resolve) => {
    const stop = watch(openEditors, (count) => {
      if (count !== 0) return
      stop()
      resolve()
    })
  })
}

/**
 * Reloads whenever a doctype changes, and returns a function that stops it. Changes that arrive
 * during a reload, or in the pause after it, are answered by a single further reload.
 */
function reloadOnChanges(
  stonecrop: Stonecrop,
  doctype: string,
  reload: () => Promise<unknown>,
  isRelevant: (event: ChangeEvent) => boolean,
): () => void {
  let isDue = false
  let isRunning = false
  let isStopped = false

  async function reloadWhileDue(): Promise<void> {
    isRunning = true
    while (isDue) {
      await whenNotEditing(stonecrop)
      isDue = false
      // Nobody asked for this reload, so its failure is not shown.
      if (!isStopped) await reload().catch(() => {})
      await new Promise((resolve) => setTimeout(resolve, MIN_RELOAD_INTERVAL_MS))
    }
    isRunning = false
  }

  const unsubscribe = stonecrop.getClient()?.watchChanges?.(doctype, (event) => {
    if (!isRelevant(event)) return
    isDue = true
    if (!isRunning) void reloadWhileDue()
  })

  return () => {
    isStopped = true
    unsubscribe?.()
  }
}

/**
 * Reloads after somebody has changed a record of a doctype, for as long as a component is mounted.
 *
 * @param doctype gives the doctype's name, or undefined to follow nothing
 */
export function useChanges(
  stonecrop: Stonecrop,
  doctype: () => string | undefined,
  reload: () => Promise<unknown>,
  isRelevant: (event: ChangeEvent) => boolean = () => true,
): void {
  if (!getCurrentInstance()) return
  onMounted(() => {
    watch(
      doctype,
      (name, _previous, onCleanup) => {
        if (name === undefined) return
        const stop = reloadOnChanges(stonecrop, name, reload, isRelevant)
        onCleanup(stop)
      },
      { immediate: true },
    )
  })
}
