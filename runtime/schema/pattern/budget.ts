/*
 * How many steps a pattern may take.
 *
 * Each value has an allowance in proportion to its length, so the work for a request grows only
 * with its size. The few honest values that need more draw on a reserve. The whole process shares
 * that, so a thousand hostile values get no more of it than one does, and it refills with time.
 * An empty reserve never affects a value that stays within its allowance.
 */

const STEPS_PER_VALUE = 2000
const STEPS_PER_CHARACTER_AND_PART = 2
const MAX_ALLOWANCE = 8_000_000
const MAX_RESERVE = 5_000_000
const REFILL_STEPS_PER_MS = 2000

let reserve = MAX_RESERVE
let refilledAt = 0

/** The steps that one field's value may always take, for all of its items together. */
export function allowanceFor(texts: readonly string[], patternSize: number): number {
  const positions = texts.reduce((total, text) => total + text.length + 1, 0)
  const steps = STEPS_PER_VALUE + STEPS_PER_CHARACTER_AND_PART * patternSize * positions
  return Math.min(steps, MAX_ALLOWANCE)
}

export function availableReserve(): number {
  const now = performance.now()
  const refill = Math.floor(Math.max(now - refilledAt, 0) * REFILL_STEPS_PER_MS)
  reserve = Math.min(reserve + refill, MAX_RESERVE)
  refilledAt = now
  return reserve
}

export function spendReserve(steps: number): void {
  reserve = Math.max(reserve - steps, 0)
}
