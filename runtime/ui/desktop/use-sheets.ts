import { computed, shallowRef, type ComputedRef } from 'vue'
import type { DesktopContext } from './context.ts'
import type { NavigationTarget, Sheet } from './types.ts'
import type { Navigation } from './use-navigation.ts'

const MOST_SHEETS = 8

export interface Sheets {
  sheets: ComputedRef<Sheet[]>
  current: ComputedRef<string>
  set: DesktopContext['setSheet']
  open: (sheet: Sheet) => Promise<void>
  close: (sheet: Sheet) => Promise<void>
}

/** The records that were opened last. */
export function useSheets({ place, go, hrefOf }: Navigation): Sheets {
  const titles = shallowRef(new Map<string, string>())
  const current = computed(() =>
    place.value.isNew ? '' : JSON.stringify([place.value.doctype, place.value.recordId]),
  )
  const without = (key: string): Map<string, string> =>
    new Map([...titles.value].filter(([other]) => other !== key))
  function targetOf(key: string): NavigationTarget {
    const [doctype, recordId] = JSON.parse(key)
    return { view: 'record', doctype, recordId }
  }
  return {
    current,
    sheets: computed(() =>
      [...titles.value].map(([key, title]) => ({ key, title, href: hrefOf(targetOf(key)) })),
    ),
    set(doctype, recordId, title) {
      const key = JSON.stringify([doctype, recordId])
      titles.value =
        title === undefined
          ? without(key)
          : new Map([...new Map(titles.value).set(key, title)].slice(-MOST_SHEETS))
    },
    open: ({ key }) => go(targetOf(key)),
    async close({ key }) {
      const next = [...without(key).keys()].at(-1)
      if (key === current.value)
        await go(next ? targetOf(next) : { view: 'records', doctype: place.value.doctype })
      if (key !== current.value) titles.value = without(key)
    },
  }
}
