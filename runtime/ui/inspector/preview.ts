const LONGEST = 80

/** A symbol stands for a key that is not there. */
export function preview(value: unknown): string {
  const text =
    typeof value === 'symbol' || value === undefined
      ? 'nothing'
      : Array.isArray(value) && value.length > 0
        ? `[${value.length}]`
        : JSON.stringify(value)
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text
}
