import type { ImportOptions } from '../../../schema/transfer.ts'

/** A value can be read in two ways, and the file has not shown which of them it uses. */
export class Ambiguity extends Error {
  /** The option of the import that would settle it. */
  readonly option: keyof ImportOptions

  constructor(option: keyof ImportOptions, message: string) {
    super(message)
    this.option = option
  }
}

/**
 * One aspect of how a file spells its values, such as its decimal mark. Either an option gives it,
 * or it is learnt from the values that can be read in only one way.
 */
export class InferredFormat<Form extends string> {
  /** Whether the whole file has been searched for such values. */
  isSurveyed = false
  readonly #option: keyof ImportOptions
  readonly #given: Form | undefined
  readonly #seen = new Set<Form>()

  constructor(option: keyof ImportOptions, given: Form | undefined) {
    this.#option = option
    this.#given = given
  }

  /** The form that was learnt, if the file keeps to one. */
  get learnt(): Form | undefined {
    const [form] = this.#seen
    return this.#seen.size === 1 ? form : undefined
  }

  /**
   * Picks the reading that fits the file. Throws an `Ambiguity` if that is not known.
   *
   * @param readings what the text means in each form in which it can be read
   * @param usual the form to take if nothing in the whole file shows one
   */
  choose(text: string, readings: Partial<Record<Form, string>>, usual?: Form): string | undefined {
    if (this.#given) return readings[this.#given]

    const forms = Object.keys(readings) as Form[]
    const [firstForm, secondForm] = forms.filter((form) => readings[form] !== undefined)
    if (!firstForm) return undefined
    const first = readings[firstForm]
    if (!secondForm) {
      this.#seen.add(firstForm)
      return first
    }
    const second = readings[secondForm]
    if (first === second) return first

    if (this.learnt) return readings[this.learnt]
    const hasBothForms = this.#seen.size > 1
    if (usual && this.isSurveyed && !hasBothForms) return readings[usual]
    const reason = hasBothForms ? 'the file has both forms' : 'nothing else in the file tells which'
    throw new Ambiguity(
      this.#option,
      `${JSON.stringify(text)} could be ${first} or ${second}, and ${reason}.`,
    )
  }
}
