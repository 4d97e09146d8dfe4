/** JSON as Postgres wrote it, for a caller that would parse it only to write it again. */
export class JsonText {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}
