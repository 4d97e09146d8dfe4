/** Text that a spreadsheet would run as a formula, with or without apostrophes before it. */
const FORMULA = /^'*[=+\-@\t\r]/

/**
 * Puts an apostrophe before text that a spreadsheet would take for a formula. Text that looks
 * guarded already gets one more, so that `unguardText` gives back exactly the original.
 */
export function guardText(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text
}

export function unguardText(text: string): string {
  const isGuarded = text.startsWith("'") && FORMULA.test(text)
  return isGuarded ? text.slice(1) : text
}
