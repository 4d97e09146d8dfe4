const TONES = ['grey', 'blue', 'green', 'amber', 'violet']
const NEGATIVE_OUTCOME = /cancel|reject|fail|overdue|void|declin|lost/i

/** The colour of a choice. Negative outcomes are red, and the rest take the tones in turn. */
export function toneOf(value: string, among: readonly string[] = []): string {
  if (NEGATIVE_OUTCOME.test(value)) return 'red'
  const index = Math.max(0, among.indexOf(value))
  return TONES[index % TONES.length]!
}
