const FOCUSABLE = 'a[href], button, input, select, textarea, summary, [tabindex]'

/** Does what Tab or Shift+Tab would. */
export function moveFocus(from: HTMLElement, step: 1 | -1): void {
  const stops = [...document.querySelectorAll<HTMLElement>(FOCUSABLE)].filter(
    (stop) => stop.tabIndex >= 0 && !stop.matches(':disabled') && stop.offsetParent,
  )
  stops[stops.indexOf(from) + step]?.focus()
}

export function focusFirstControl(within: Element | null | undefined): HTMLElement | undefined {
  const control =
    within?.querySelector<HTMLElement>(
      ':is(input, select, textarea):not(:disabled, [readonly], [hidden])',
    ) ?? within?.querySelector<HTMLElement>(FOCUSABLE)
  control?.focus()
  return control ?? undefined
}

/** Opens the tabs and sections around the first error, and takes the focus there. */
export async function revealFirstError(within: Element): Promise<void> {
  const invalid = within.querySelector<HTMLElement>('[data-invalid], [aria-invalid=true]')
  invalid?.dispatchEvent(new Event('reveal', { bubbles: true }))
  await new Promise(requestAnimationFrame)
  invalid?.focus()
}

/** Takes a click on a link for the app's own router, unless it asks for a new tab or window. */
export function isPlainClick(event: MouseEvent): boolean {
  const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)
  if (isPlain) event.preventDefault()
  return isPlain
}
