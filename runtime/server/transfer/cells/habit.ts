import type { ImportOptions } from '../../../schema/transfer.ts'

/** A value that can be read in two ways, of which the file has not shown which it uses. */
export class Ambiguity extends Error {
  readonly option: keyof ImportOptions

  constructor(option: keyof ImportOptions, message: string) {
    super(message)
    this.option = option
  }
}

/** One habit of a file, such as its decimal mark. It is given, or learnt from the values that can be read in only one way. */
export class Habit<Form extends string> {
  /** The whole file has been looked through. */
  isSurveyed = false
  readonly #option: keyof ImportOptions
  readonly #given: Form | undefined
  readonly #seen = new Set<Form>()

  constructor(option: keyof ImportOptions, given: Form | undefined) {
    this.#option = option
    this.#given = given
  }

  get isKnown(): boolean {
    return this.#given !== undefined || this.#seen.size > 0
  }

  /** What was learnt, if the file keeps to one form. */
  get learnt(): Form | undefined {
    return this.#seen.size === 1 ? [...this.#seen][0] : undefined
  }

  /** @param usual the form to take if the whole file shows none */
  choose(text: string, readings: Partial<Record<Form, string>>, usual?: Form): string | undefined {
    if (this.#given) return readings[this.#given]
    const forms = (Object.keys(readings) as Form[]).filter((form) => readings[form] !== undefined)
    const [one, other] = forms.map((form) => readings[form])
    if (forms.length === 1) this.#seen.add(forms[0]!)
    if (other === undefined || one === other) return one
    const form = this.isKnown ? this.learnt : this.isSurveyed ? usual : undefined
    if (!form)
      throw new Ambiguity(
        this.#option,
        `${JSON.stringify(text)} could be ${one} or ${other}, and ${this.isKnown ? 'the file has both forms' : 'nothing else in the file tells which'}.`,
      )
    return readings[form]
  }
}
