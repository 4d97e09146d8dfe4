/** Text that a spreadsheet would run, and text that looks like its guarded form. */
const FORMULA = /^'*[=+\-@\t\r]/

/** Puts an apostrophe before text that a spreadsheet would take for a formula. */
export const guardText = (text: string): string => (FORMULA.test(text) ? `'${text}` : text)

export const unguardText = (text: string): string =>
  text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text
