import { distance } from 'fastest-levenshtein'

const LONGEST_SHOWN = 60

/** A value as it appears in a message: quoted, on one line, and short. */
export function show(value: unknown): string {
  const text =
    typeof value === 'number' || typeof value === 'bigint'
      ? String(value)
      : (JSON.stringify(value) ?? String(value))
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text
}

export function showList(values: readonly unknown[], most = 12): string {
  const shown = values.slice(0, most).map(show).join(', ')
  return values.length > most ? `${shown} and ${values.length - most} more` : shown
}

/** ` Did you mean "x"?` if one of `known` is close to `name`, and otherwise nothing. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const typed = name.slice(0, 200).toLowerCase()
  let nearest: string | undefined
  let least = Math.max(2, Math.floor(typed.length / 3)) + 1
  for (const candidate of known) {
    const edits = distance(typed, candidate.toLowerCase())
    if (edits < least && edits < candidate.length) [nearest, least] = [candidate, edits]
  }
  return nearest === undefined ? '' : ` Did you mean ${show(nearest)}?`
}

/** The nearest valid name, or failing that the valid names. */
export function offerChoices(name: string, known: Iterable<string>): string {
  const choices = [...known]
  return (
    didYouMean(name, choices) || (choices.length > 0 ? ` Use one of ${showList(choices, 20)}.` : '')
  )
}
