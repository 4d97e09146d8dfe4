import { computed, onMounted, shallowRef, type WritableComputedRef } from 'vue'
import { tryJson } from '../../schema/spelling/json.ts'

/** A setting that this browser keeps. It is read once mounted, since the server cannot know it, and storage may be forbidden or full. */
export function useStored<Value>(key: string, fallback: Value): WritableComputedRef<Value> {
  const value = shallowRef(fallback)
  const attempt = (work: () => void): void => {
    try {
      work()
    } catch (error) {
      if (!(error instanceof DOMException)) throw error
    }
  }
  onMounted(() =>
    attempt(
      () =>
        (value.value =
          (tryJson(localStorage.getItem(`stonecrop:${key}`) ?? '') as Value) ?? fallback),
    ),
  )
  return computed({
    get: () => value.value,
    set: (next) =>
      attempt(() => localStorage.setItem(`stonecrop:${key}`, JSON.stringify((value.value = next)))),
  })
}
