import { distance } from 'fastest-levenshtein'

const MAX_SHOWN_LENGTH = 60
/** The cost of comparing two names grows with their length, and a caller chooses one of them. */
const MAX_COMPARED_LENGTH = 200

/** A value as it appears in a message: quoted, on one line, and short. */
export function show(value: unknown): string {
  const text =
    typeof value === 'number' || typeof value === 'bigint'
      ? String(value)
      : (JSON.stringify(value) ?? String(value))
  return text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text
}

export function showList(values: readonly unknown[], maxItems = 12): string {
  const shown = values.slice(0, maxItems).map(show).join(', ')
  return values.length > maxItems ? `${shown} and ${values.length - maxItems} more` : shown
}

/** ` Did you mean "x"?` if one of `known` is close to `name`, and otherwise nothing. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const typed = name.slice(0, MAX_COMPARED_LENGTH).toLowerCase()
  let nearest: string | undefined
  let fewestEdits = Math.max(2, Math.floor(typed.length / 3)) + 1
  for (const candidate of known) {
    const edits = distance(typed, candidate.toLowerCase())
    if (edits >= fewestEdits || edits >= candidate.length) continue
    nearest = candidate
    fewestEdits = edits
  }
  return nearest === undefined ? '' : ` Did you mean ${show(nearest)}?`
}

/** A sentence that suggests the nearest known name or, if none is near, lists them. */
export function offerChoices(name: string, known: Iterable<string>): string {
  const choices = [...known]
  if (choices.length === 0) return ''
  return didYouMean(name, choices) || ` Use one of ${showList(choices, 20)}.`
}
