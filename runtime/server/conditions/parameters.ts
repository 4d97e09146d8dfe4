/**
 * The values of one read. They stay out of its cache key, so that reads which differ only in their
 * values share a statement.
 */
export class Parameters {
  readonly values: unknown[] = []

  /** Adds a value, and returns its placeholder. */
  add(value: unknown, cast: string): string {
    this.values.push(value)
    return `$${this.values.length}::${cast}`
  }
}

/**
 * The values of a caller's rules. Each statement numbers those that it uses after its own values.
 * Until then a placeholder is the value's slot between two NUL characters, which no SQL contains.
 */
export class RuleParameters extends Parameters {
  override add(value: unknown, cast: string): string {
    const slot = this.values.length
    this.values.push(value)
    return `\0${slot}\0::${cast}`
  }
}

/** Replaces each placeholder of `RuleParameters` with the SQL for its slot. */
export function replaceRuleValues(text: string, sqlOf: (slot: number) => string): string {
  return text.replace(/\0(\d+)\0/g, (_mark, slot: string) => sqlOf(Number(slot)))
}
