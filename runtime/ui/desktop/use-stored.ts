import { computed, onMounted, shallowRef, type WritableComputedRef } from 'vue'
import { tryJson } from '../../schema/spelling/json.ts'

/** Storage throws a `DOMException` when it is forbidden or full. The page must work without it. */
function ignoreStorageErrors(work: () => void): void {
  try {
    work()
  } catch (error) {
    if (!(error instanceof DOMException)) throw error
  }
}

/**
 * Keeps a setting in this browser's `localStorage`, as JSON. It holds the fallback until the
 * component is mounted, because the server cannot know the setting and hydration must match.
 */
export function useStored<Value>(name: string, fallback: Value): WritableComputedRef<Value> {
  const key = `stonecrop:${name}`
  const value = shallowRef(fallback)

  function read(): void {
    const stored = tryJson(localStorage.getItem(key) ?? '') as Value | undefined
    value.value = stored ?? fallback
  }
  onMounted(() => ignoreStorageErrors(read))

  return computed({
    get: () => value.value,
    set(next) {
      ignoreStorageErrors(() => {
        // Where storage is forbidden, this line throws, and the setting keeps its value.
        const storage = localStorage
        value.value = next
        storage.setItem(key, JSON.stringify(next))
      })
    },
  })
}
