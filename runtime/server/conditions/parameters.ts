/** The values of one read. They stay out of its shape, so that reads which differ only in them share a statement. */
export class Parameters {
  readonly values: unknown[] = []

  /** Returns the placeholder. */
  add(value: unknown, cast: string): string {
    return `$${this.values.push(value)}::${cast}`
  }
}

/** The values of a caller's rules. A statement numbers those that it uses after its own; no SQL holds the NUL that marks them till then. */
export class RuleParameters extends Parameters {
  override add(value: unknown, cast: string): string {
    return `\0${this.values.push(value) - 1}\0::${cast}`
  }
}

export const replaceRuleValues = (text: string, sqlOf: (slot: number) => string): string =>
  text.replace(/\0(\d+)\0/g, (_mark, slot: string) => sqlOf(Number(slot)))
