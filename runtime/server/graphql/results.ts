import type { ExecutionResult } from 'postgraphile/graphql'

/** No generator, whose `return` would wait for the next result, which may never come. */
export function mapResults(results: AsyncIterable<ExecutionResult>, change: (result: ExecutionResult) => ExecutionResult | Promise<ExecutionResult>): AsyncIterableIterator<ExecutionResult> {
  const source = results[Symbol.asyncIterator]()
  return {
    next: () => source.next().then(async step => step.done ? step : { value: await change(step.value) }),
    return: async () => await source.return?.() ?? { done: true, value: undefined },
    [Symbol.asyncIterator]() {
      return this
    },
  }
}
