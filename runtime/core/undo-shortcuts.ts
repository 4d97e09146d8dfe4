import { onBeforeUnmount, onMounted } from 'vue'
import type { OperationLog } from './operation-log.ts'
import type { HSTPath } from './paths.ts'

/** The components that listen, the newest last. Only that one answers, so an overlay undoes its own record. */
const listeners: object[] = []

/** A text box keeps the browser's own undo, unless it is in a form whose edits are in the log. */
function hasOwnUndo(target: EventTarget | null): boolean {
  const box =
    target instanceof Element ? target.closest('input, textarea, [contenteditable]') : null
  return box !== null && box.closest('[data-undo]')?.getAttribute('data-undo') !== 'log'
}

export function undoKeyOf({
  ctrlKey,
  metaKey,
  altKey,
  shiftKey,
  key,
}: KeyboardEvent): 'undo' | 'redo' | undefined {
  const letter = (ctrlKey || metaKey) && !altKey ? key.toLowerCase() : ''
  return letter === 'z' ? (shiftKey ? 'redo' : 'undo') : letter === 'y' ? 'redo' : undefined
}

/** Ctrl or Cmd with Z undoes, and with Y or Shift+Z redoes, while the component is mounted. */
export function useUndoShortcuts(log: OperationLog, scope: () => HSTPath | undefined): void {
  function onKeydown(event: KeyboardEvent): void {
    const command = undoKeyOf(event)
    if (
      command &&
      listeners.at(-1) === onKeydown &&
      !event.defaultPrevented &&
      !hasOwnUndo(event.target) &&
      log[command](scope())
    )
      event.preventDefault()
  }
  onMounted(() => {
    listeners.push(onKeydown)
    addEventListener('keydown', onKeydown)
  })
  onBeforeUnmount(() => {
    if (listeners.includes(onKeydown)) listeners.splice(listeners.indexOf(onKeydown), 1)
    removeEventListener('keydown', onKeydown)
  })
}
