/** Whether the event is Ctrl or Cmd with a letter, which is given in lower case. */
export function isShortcut(event: KeyboardEvent, letter: string): boolean {
  // The keydown that a browser's autofill sends has no `key`.
  return event.key?.toLowerCase() === letter && (event.ctrlKey || event.metaKey)
}
