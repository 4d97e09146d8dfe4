import { computed, shallowRef, type ComputedRef } from 'vue'
import type { NavigationTarget, Sheet } from './types.ts'
import type { Navigation } from './use-navigation.ts'

const MAX_SHEETS = 8

export interface Sheets {
  sheets: ComputedRef<Sheet[]>
  /** The key of the record on the page. */
  currentSheetKey: ComputedRef<string>
  /** Adds a record's sheet, or gives it a new title. */
  setSheet: (doctype: string, recordId: string, title: string) => void
  removeSheet: (doctype: string, recordId: string) => void
  openSheet: (sheet: Sheet) => Promise<void>
  /** Removes a sheet, and leaves its record first if that is on the page. */
  closeSheet: (sheet: Sheet) => Promise<void>
}

function keyOf(doctype: string, recordId: string): string {
  return JSON.stringify([doctype, recordId])
}

function targetOf(key: string): NavigationTarget {
  const [doctype, recordId] = JSON.parse(key)
  return { view: 'record', doctype, recordId }
}

/** Keeps a sheet, which is a tab in `SheetNav`, for each of the records that were opened last. */
export function useSheets({ route, navigate, hrefOf }: Navigation): Sheets {
  const titlesByKey = shallowRef(new Map<string, string>())

  const sheets = computed(() =>
    [...titlesByKey.value].map(([key, title]) => ({ key, title, href: hrefOf(targetOf(key)) })),
  )
  const currentSheetKey = computed(() => {
    const { doctype, recordId, isNew } = route.value
    return isNew ? '' : keyOf(doctype, recordId)
  })

  function setSheet(doctype: string, recordId: string, title: string): void {
    const titles = new Map(titlesByKey.value)
    titles.set(keyOf(doctype, recordId), title)
    titlesByKey.value = new Map([...titles].slice(-MAX_SHEETS))
  }

  function removeKey(key: string): void {
    const titles = new Map(titlesByKey.value)
    titles.delete(key)
    titlesByKey.value = titles
  }

  async function closeSheet({ key }: Sheet): Promise<void> {
    if (key === currentSheetKey.value) {
      const nextKey = [...titlesByKey.value.keys()].findLast((other) => other !== key)
      const list: NavigationTarget = { view: 'records', doctype: route.value.doctype }
      await navigate(nextKey ? targetOf(nextKey) : list)
    }
    // The record is still on the page if the user chose to keep its unsaved changes.
    if (key !== currentSheetKey.value) removeKey(key)
  }

  return {
    sheets,
    currentSheetKey,
    setSheet,
    removeSheet: (doctype, recordId) => removeKey(keyOf(doctype, recordId)),
    openSheet: ({ key }) => navigate(targetOf(key)),
    closeSheet,
  }
}
