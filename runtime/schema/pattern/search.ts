/** One move of a search. It gives the next move, true for a match, or false for a dead end. */
export type Step = (search: Search) => Step | boolean

/** A way that is still to be tried, with the state to try it from. */
interface Branch {
  step: Step
  position: number
  undoLength: number
}

/** Bounds the memory of a search. */
const MAX_SAVED_ENTRIES = 4_000_000

/** The state of a backtracking search in one text, which ends when its steps are used up. */
export class Search {
  readonly text: string
  /** An index into the text, never between the halves of a surrogate pair. */
  position = 0
  stepsLeft: number
  /** Counts of repetitions, and the positions of captures. Write them with `setRegister`. */
  readonly registers: (number | undefined)[] = []
  readonly #branches: Branch[] = []
  /** Pairs of a register and its earlier value. */
  readonly #undoLog: (number | undefined)[] = []
  /** For each loop, a bit for each position. */
  readonly #visited: Uint8Array[] = []

  constructor(text: string, maxSteps: number) {
    this.text = text
    this.stepsLeft = maxSteps
  }

  /** The search gave up, so what `run` answered means nothing. */
  get isExhausted(): boolean {
    return this.stepsLeft < 0
  }

  /** Whether some way from this step leads to a match. A lookaround calls it in turn. */
  run(first: Step): boolean {
    const outerBranches = this.#branches.length
    const undoLength = this.#undoLog.length
    let step: Step | boolean = first
    while (step !== true) {
      if (step === false && this.#branches.length > outerBranches) step = this.#backtrack()
      if (step === false || --this.stepsLeft < 0) {
        this.#undoTo(undoLength)
        return false
      }
      step = step(this)
    }
    this.#branches.length = outerBranches
    return true
  }

  /** Saves a step to take from the current state, should the way ahead be a dead end. */
  addBranch(step: Step): void {
    this.#branches.push({ step, position: this.position, undoLength: this.#undoLog.length })
    this.#checkMemory()
  }

  setRegister(register: number, value: number | undefined): void {
    this.#undoLog.push(register, this.registers[register])
    this.registers[register] = value
    this.#checkMemory()
  }

  /** Notes that a loop has reached the current position, and tells whether it is the first time. */
  visit(loop: number): boolean {
    this.#visited[loop] ??= new Uint8Array((this.text.length >> 3) + 1)
    const bits = this.#visited[loop]
    const index = this.position >> 3
    const mask = 1 << (this.position & 7)
    const isFirst = (bits[index]! & mask) === 0
    bits[index]! |= mask
    return isFirst
  }

  #backtrack(): Step {
    const branch = this.#branches.pop()!
    this.position = branch.position
    this.#undoTo(branch.undoLength)
    return branch.step
  }

  #undoTo(length: number): void {
    while (this.#undoLog.length > length) {
      const value = this.#undoLog.pop()
      const register = this.#undoLog.pop()!
      this.registers[register] = value
    }
  }

  #checkMemory(): void {
    if (this.#branches.length + this.#undoLog.length / 2 > MAX_SAVED_ENTRIES) this.stepsLeft = -1
  }
}
