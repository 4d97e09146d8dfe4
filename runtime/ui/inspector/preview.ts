const MAX_LENGTH = 80

function describe(value: unknown): string {
  // The operation log uses a symbol for the value of a key that is not there.
  if (value === undefined || typeof value === 'symbol') return 'nothing'
  if (Array.isArray(value) && value.length > 0) return `[${value.length}]`
  return JSON.stringify(value)
}

/** Describes a value in one short line. A list is given by its length. */
export function preview(value: unknown): string {
  const text = describe(value)
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text
}
