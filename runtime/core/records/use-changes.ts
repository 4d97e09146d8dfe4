import { getCurrentInstance, onMounted, watch } from 'vue'
import type { ChangeEvent } from '../../schema/api.ts'
import type { Stonecrop } from '../stonecrop.ts'

/** The least time between two loads, so that a busy table does not keep a page loading. */
const PAUSE_MS = 400

/** Resolves once no cell is being edited. */
export function whenNotEditing({ openEditors }: Stonecrop): Promise<void> | undefined {
  if (openEditors.value === 0) return undefined
  return new Promise((resolve) => {
    const stop = watch(openEditors, (count) => count === 0 && resolve(stop()))
  })
}

/**
 * Loads again after somebody has changed a doctype, for as long as a component is mounted.
 *
 * @param doctype its name; undefined follows nothing
 */
export function useChanges(
  stonecrop: Stonecrop,
  doctype: () => string | undefined,
  reload: () => Promise<unknown>,
  concerns: (event: ChangeEvent) => boolean = () => true,
): void {
  if (!getCurrentInstance()) return
  onMounted(() =>
    watch(
      doctype,
      (name, _before, onCleanup) => {
        let [isDue, isRunning, hasEnded] = [false, false, false]
        async function run(): Promise<void> {
          for (
            isRunning = true;
            isDue;
            await new Promise((resolve) => setTimeout(resolve, PAUSE_MS))
          ) {
            await whenNotEditing(stonecrop)
            isDue = false
            if (!hasEnded) await reload().catch(() => {})
          }
          isRunning = false
        }
        const stop =
          name === undefined
            ? undefined
            : stonecrop
                .getClient()
                ?.watchChanges?.(
                  name,
                  (event) => concerns(event) && (isDue = true) && !isRunning && run(),
                )
        onCleanup(() => {
          hasEnded = true
          stop?.()
        })
      },
      { immediate: true },
    ),
  )
}
