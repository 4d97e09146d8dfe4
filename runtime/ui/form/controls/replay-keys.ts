import { nextTick } from 'vue'
import { moveFocus } from '../../focus.ts'
import { isCharacter, isShortcut } from '../../keyboard.ts'

function copyOf({ key, shiftKey, ctrlKey, metaKey, altKey }: KeyboardEvent): KeyboardEvent {
  const modifiers = { shiftKey, ctrlKey, metaKey, altKey }
  return new KeyboardEvent('keydown', { key, ...modifiers, bubbles: true, cancelable: true })
}

/** Does what the browser would do with a real key. It ignores those that a script dispatches. */
function performDefault({ key, shiftKey }: KeyboardEvent, target: HTMLElement): void {
  if (key === 'Tab') moveFocus(target, shiftKey ? -1 : 1)
  else if (key === 'Backspace') document.execCommand('delete')
  else if (isCharacter(key)) document.execCommand('insertText', false, key)
}

/** Replays keys that were held back, each on the element that has the focus by then. */
export async function replayKeys(events: readonly KeyboardEvent[]): Promise<void> {
  for (const event of events) {
    const target = document.activeElement as HTMLElement
    const wasHandled = !target.dispatchEvent(copyOf(event))

    // The key may open a cell's editor, which renders in one tick and takes the focus in the next.
    await nextTick().then(() => nextTick())
    if (wasHandled || isShortcut(event)) continue

    performDefault(event, target)
    await nextTick()
  }
}
