/** The words for yes and no, in several languages. */
const YES = new Set(
  'true t yes y 1 x on ✓ ja j wahr oui vrai si sí sì sim verdadero vero waar'.split(' '),
)
const NO = new Set(
  'false f no n 0 off nein falsch non faux não nee nei nej falso onwaar'.split(' '),
)

export function readBoolean(text: string): boolean | undefined {
  const word = text.toLowerCase()
  if (YES.has(word)) return true
  return NO.has(word) ? false : undefined
}
