import { setImmediate as nextTurn } from 'node:timers/promises'

const SLICE_MS = 20

/** Lets other requests run in the middle of long work, such as checking ten thousand rows. */
export class TimeSlices {
  #start = performance.now()

  /**
   * Test it between steps, and await `pause` if it is true. An await for every step would slow the
   * short work that is the rule.
   */
  get isUsedUp(): boolean {
    return performance.now() - this.#start > SLICE_MS
  }

  async pause(): Promise<void> {
    await nextTurn()
    this.#start = performance.now()
  }
}
