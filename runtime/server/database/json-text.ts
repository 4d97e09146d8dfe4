/** JSON as Postgres wrote it. It is passed on as text where parsing it would be wasted work. */
export class JsonText {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

export function stringifyJson(value: unknown): string {
  return value instanceof JsonText ? value.text : JSON.stringify(value ?? null)
}
