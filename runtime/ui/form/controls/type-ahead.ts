import { nextTick } from 'vue'
import { moveFocus } from '../../focus.ts'

/** Acts out keys that were held back, each wherever the focus is by then. The browser itself acts only on real ones. */
export async function replayKeys(events: readonly KeyboardEvent[]): Promise<void> {
  for (const { key, shiftKey, ctrlKey, metaKey, altKey } of events) {
    const target = document.activeElement as HTMLElement
    const isLeft = target.dispatchEvent(
      new KeyboardEvent('keydown', {
        key,
        shiftKey,
        ctrlKey,
        metaKey,
        altKey,
        bubbles: true,
        cancelable: true,
      }),
    )
    // A render, and then the focus that follows it.
    await nextTick().then(() => nextTick())
    if (!isLeft || ((ctrlKey || metaKey) && !altKey)) continue
    if (key === 'Tab') moveFocus(target, shiftKey ? -1 : 1)
    else if (key === 'Backspace') document.execCommand('delete')
    else if ([...key].length === 1) document.execCommand('insertText', false, key)
    await nextTick()
  }
}
