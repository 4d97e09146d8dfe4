import { InvalidValue } from '../field-types/field-type.ts'
import { show } from '../wording.ts'
import { allowanceFor, availableReserve, spendReserve } from './budget.ts'
import { compilePattern, type CompiledPattern } from './compile.ts'
import { Search } from './search.ts'

const MAX_CACHED = 1000
const cache = new Map<string, CompiledPattern>()

function getCompiled(pattern: string): CompiledPattern {
  const cached = cache.get(pattern)
  if (cached) return cached
  if (cache.size >= MAX_CACHED) cache.clear()
  const compiled = compilePattern(pattern)
  cache.set(pattern, compiled)
  return compiled
}

/**
 * Throws an `InvalidValue` unless each item matches the pattern, as a `RegExp` with the flag `u`
 * would have it, within a bounded number of steps. Empty text is not judged.
 */
export function checkPattern(pattern: string, items: readonly unknown[]): void {
  const { start, size } = getCompiled(pattern)
  const texts = items.map(String)
  const reserve = availableReserve()
  let stepsLeft = allowanceFor(texts, size) + reserve
  try {
    for (const [index, item] of items.entries()) {
      if (item === '') continue
      const search = new Search(texts[index]!, stepsLeft)
      const isMatch = search.run(start)
      stepsLeft = search.stepsLeft
      if (search.isExhausted) {
        throw new InvalidValue(
          `is too long or too repetitive to be checked against the pattern ${pattern}`,
        )
      }
      if (!isMatch)
        throw new InvalidValue(`must match the pattern ${pattern}, which ${show(item)} does not`)
    }
  } finally {
    // The allowance is spent first.
    spendReserve(Math.max(reserve - stepsLeft, 0))
  }
}
