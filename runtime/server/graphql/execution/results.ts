import type { ExecutionResult } from 'postgraphile/graphql'

/**
 * Maps the results of a subscription. It is not a generator, because the `return` of a generator
 * waits for the next result, which may never come.
 *
 * @param onEnd is called when the results end in any way, perhaps more than once
 */
export function mapResults(
  results: AsyncIterable<ExecutionResult>,
  change: (result: ExecutionResult) => ExecutionResult | Promise<ExecutionResult>,
  onEnd?: () => void,
): AsyncIterableIterator<ExecutionResult> {
  const source = results[Symbol.asyncIterator]()
  return {
    async next() {
      try {
        const step = await source.next()
        if (!step.done) return { value: await change(step.value) }
        onEnd?.()
        return step
      } catch (error) {
        onEnd?.()
        throw error
      }
    },
    async return() {
      onEnd?.()
      return (await source.return?.()) ?? { done: true, value: undefined }
    },
    [Symbol.asyncIterator]() {
      return this
    },
  }
}
