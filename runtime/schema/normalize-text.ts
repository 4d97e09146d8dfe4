/** The two half-width sound marks of Japanese are letters that normalize to combining marks. */
const LONG_RUN_OF_MARKS = /(?<![\p{M}\uFF9E\uFF9F])[\p{M}\uFF9E\uFF9F]{100}/u

/**
 * `String.normalize` for a caller's text. It sorts each run of combining marks in quadratic time,
 * so text with a run that no language has is left as it is.
 */
export function normalizeText(text: string, form: 'NFC' | 'NFKC'): string {
  return LONG_RUN_OF_MARKS.test(text) ? text : text.normalize(form)
}
