import { onBeforeUnmount, onMounted } from 'vue'
import type { OperationLog } from './operation-log.ts'
import type { HSTPath } from './paths.ts'

/**
 * The key listeners of the mounted components, the newest last. Only the newest one acts, so an
 * overlay undoes its own record and not that of the page behind it.
 */
const listeners: object[] = []

/** A text box keeps the browser's own undo, unless it is in a form whose edits are in the log. */
function hasOwnUndo(target: EventTarget | null): boolean {
  if (!(target instanceof Element)) return false
  const textBox = target.closest('input, textarea, [contenteditable]')
  if (!textBox) return false
  return textBox.closest('[data-undo]')?.getAttribute('data-undo') !== 'log'
}

/** The command that a key press stands for, if it is a shortcut for undo or redo. */
export function undoKeyOf(event: KeyboardEvent): 'undo' | 'redo' | undefined {
  const hasModifier = (event.ctrlKey || event.metaKey) && !event.altKey
  if (!hasModifier) return undefined
  const letter = event.key.toLowerCase()
  if (letter === 'z') return event.shiftKey ? 'redo' : 'undo'
  return letter === 'y' ? 'redo' : undefined
}

/** Ctrl or Cmd with Z undoes, and with Y or Shift+Z redoes, while the component is mounted. */
export function useUndoShortcuts(log: OperationLog, scope: () => HSTPath | undefined): void {
  function onKeydown(event: KeyboardEvent): void {
    const command = undoKeyOf(event)
    const isNewestListener = listeners.at(-1) === onKeydown
    if (!command || !isNewestListener) return
    if (event.defaultPrevented || hasOwnUndo(event.target)) return
    const hasActed = log[command](scope())
    if (hasActed) event.preventDefault()
  }

  onMounted(() => {
    listeners.push(onKeydown)
    addEventListener('keydown', onKeydown)
  })
  onBeforeUnmount(() => {
    const index = listeners.indexOf(onKeydown)
    if (index !== -1) listeners.splice(index, 1)
    removeEventListener('keydown', onKeydown)
  })
}
