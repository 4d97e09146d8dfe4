import { shallowRef, watch, type Ref } from 'vue'
import type { JsonObject } from '../../schema/json.ts'
import type { DesktopRoute, UnsavedChangesGuard } from './use-navigation.ts'

/** A record's form in a panel above the page. */
export interface Overlay {
  doctype: string
  /** Absent for a new record. */
  recordId?: string
  /** The values that a new record starts with. */
  values?: JsonObject
}

export interface Overlays {
  /** The topmost overlay is the last. */
  overlays: Readonly<Ref<readonly Overlay[]>>
  openOverlay: (overlay: Overlay) => void
  /**
   * Closes the topmost overlay.
   *
   * @param isForced closes it without asking about unsaved changes
   */
  closeOverlay: (isForced?: boolean) => Promise<void>
}

/** Keeps the stack of overlays, which is emptied when the page moves to another list or record. */
export function useOverlays(
  route: Readonly<Ref<DesktopRoute>>,
  topmostForm: UnsavedChangesGuard,
): Overlays {
  const overlays = shallowRef<readonly Overlay[]>([])

  function openOverlay(overlay: Overlay): void {
    overlays.value = [...overlays.value, overlay]
  }

  async function closeOverlay(isForced = false): Promise<void> {
    const needsApproval = !isForced && topmostForm.isDirty()
    if (needsApproval && !(await topmostForm.confirmLeave())) return
    overlays.value = overlays.value.slice(0, -1)
  }

  watch([() => route.value.doctype, () => route.value.recordId], () => {
    overlays.value = []
  })

  return { overlays, openOverlay, closeOverlay }
}
