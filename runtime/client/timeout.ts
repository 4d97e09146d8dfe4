/** Settles as the promise does, or rejects as soon as the signal is aborted. */
export function unlessAborted<Value>(promise: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason)
    signal.addEventListener('abort', abort, { once: true })
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
    if (signal.aborted) abort()
  })
}

/**
 * Runs work with a signal that is aborted when the time is up or the caller's signal is aborted.
 * It then rejects at once, even if the work ignores its signal.
 */
export async function withTimeout<Value>(
  timeoutMs: number,
  callerSignal: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Value>,
): Promise<Value> {
  const timeout = new AbortController()
  function onTimeout(): void {
    const message = `The server did not answer within ${timeoutMs} ms.`
    timeout.abort(new DOMException(message, 'TimeoutError'))
  }
  const timer = timeoutMs === Infinity ? undefined : setTimeout(onTimeout, timeoutMs)
  const signal = callerSignal ? AbortSignal.any([callerSignal, timeout.signal]) : timeout.signal
  return unlessAborted(work(signal), signal).finally(() => clearTimeout(timer))
}
