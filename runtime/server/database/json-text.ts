/** JSON as Postgres wrote it, for a caller that would parse it only to write it again. */
export class JsonText {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

export const stringifyJson = (value: unknown): string =>
  value instanceof JsonText ? value.text : JSON.stringify(value ?? null)
