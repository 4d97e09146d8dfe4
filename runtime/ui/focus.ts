const FOCUSABLE = 'a[href], button, input, select, textarea, summary, [tabindex]'
const EDITABLE = ':is(input, select, textarea):not(:disabled, [readonly], [hidden])'
const INVALID = '[data-invalid], [aria-invalid=true]'

function isTabStop(element: HTMLElement): boolean {
  // An element that is not displayed has no offset parent.
  return element.tabIndex >= 0 && !element.matches(':disabled') && Boolean(element.offsetParent)
}

/** Moves the focus as Tab (1) or Shift+Tab (-1) would. */
export function moveFocus(from: HTMLElement, step: 1 | -1): void {
  const stops = [...document.querySelectorAll<HTMLElement>(FOCUSABLE)].filter(isTabStop)
  stops[stops.indexOf(from) + step]?.focus()
}

/** Focuses and returns the first editable control, or else the first thing that takes the focus. */
export function focusFirstControl(within: Element | null | undefined): HTMLElement | undefined {
  const control =
    within?.querySelector<HTMLElement>(EDITABLE) ?? within?.querySelector<HTMLElement>(FOCUSABLE)
  control?.focus()
  return control ?? undefined
}

/**
 * Takes the focus to the first error. A `reveal` event bubbles up from it first, on which the
 * sections and tabs around it open.
 */
export async function revealFirstError(within: Element): Promise<void> {
  const invalid = within.querySelector<HTMLElement>(INVALID)
  invalid?.dispatchEvent(new Event('reveal', { bubbles: true }))
  await new Promise(requestAnimationFrame)
  invalid?.focus()
}

/**
 * Whether a click on a link is for the app's own router, and if so, stops the browser from
 * following the link. A click with a modifier asks for a new tab or window, and is left alone.
 */
export function isPlainClick(event: MouseEvent): boolean {
  const hasModifier = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey
  if (hasModifier) return false
  event.preventDefault()
  return true
}
