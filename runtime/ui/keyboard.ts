type Modifiers = Pick<KeyboardEvent, 'ctrlKey' | 'metaKey' | 'altKey'>

/** Whether the key of shortcuts is held: Ctrl, or Command on a Mac. */
export function hasCommandKey(event: Modifiers): boolean {
  return event.ctrlKey || event.metaKey
}

/** Whether a key is part of a shortcut, and so types nothing. AltGr comes as Ctrl with Alt. */
export function isShortcut(event: Modifiers): boolean {
  return hasCommandKey(event) && !event.altKey
}

export function isSaveShortcut(event: KeyboardEvent): boolean {
  return hasCommandKey(event) && event.key === 's'
}

/** Whether a key is a character, and not a named key such as `Enter`. */
export function isCharacter(key: string): boolean {
  return [...key].length === 1
}
