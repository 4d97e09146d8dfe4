const TONES = ['grey', 'blue', 'green', 'amber', 'violet']
const SETBACK = /cancel|reject|fail|overdue|void|declin|lost/i

/** The colour of a choice: by its place, except that a setback is red. */
export const toneOf = (value: string, among: readonly string[] = []): string =>
  SETBACK.test(value) ? 'red' : TONES[Math.max(0, among.indexOf(value)) % TONES.length]!
