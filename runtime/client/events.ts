/** The client's side of GraphQL over server-sent events. It is loaded with the first subscription. */
import type { StonecropError } from '../schema/errors.ts'
import type { Transport } from './transport.ts'

export interface SubscriptionListener<Data> {
  next: (data: Data) => void
  /** The server refused, or sent an error in place of data. A broken connection is no error: it is made again. */
  error?: (error: StonecropError) => void
  /** The server has no more to send. */
  complete?: () => void
  /** The subscription stands. After a break, events may have been missed. */
  open?: (isAfterBreak: boolean) => void
}

type Hear = (event: 'open' | 'next' | 'complete', data: string) => void

const [FIRST_RETRY_MS, LAST_RETRY_MS] = [250, 10_000]
const LONGEST_URL = 2000

/** Tools that wait for a page's requests to end know to leave these out, which they cannot know of a fetch. */
function readEventSource(url: string, signal: AbortSignal, hear: Hear): Promise<void> {
  const source = new EventSource(url)
  for (const name of ['open', 'next', 'complete'] as const)
    source.addEventListener(name, (event) => hear(name, (event as MessageEvent).data))
  const ended = Promise.withResolvers<undefined>()
  const end = (): void => ended.resolve(void source.close())
  source.addEventListener('error', end)
  signal.addEventListener('abort', end)
  return ended.promise.then(() => signal.removeEventListener('abort', end))
}

async function readResponse(response: Response, hear: Hear): Promise<void> {
  if (response.status >= 500 || response.status === 429) return response.body?.cancel()
  if (!response.headers.get('content-type')?.includes('text/event-stream')) {
    hear('next', await response.text())
    return hear('complete', '')
  }
  hear('open', '')
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
  let rest = ''
  for (let step = await reader.read(); !step.done; step = await reader.read()) {
    const blocks = (rest + step.value).split(/\r?\n\r?\n/)
    rest = blocks.pop()!
    for (const block of blocks) {
      const event = /^event: ?(next|complete)/m.exec(block)?.[1]
      if (event)
        hear(
          event as 'next',
          block
            .split('\n')
            .filter((line) => line.startsWith('data:'))
            .map((line) => line.slice('data:'.length))
            .join('\n'),
        )
    }
  }
}

/** Keeps a subscription up until it is complete or aborted. */
export async function keepSubscribed<Data>(
  transport: Transport,
  query: string,
  variables: unknown,
  listener: SubscriptionListener<Data>,
  given: AbortSignal,
): Promise<void> {
  const completion = new AbortController()
  const signal = AbortSignal.any([given, completion.signal])
  let [delay, isAfterBreak, isWorthRetrying] = [0, false, false]
  const hear: Hear = (event, text) => {
    if (signal.aborted) return
    if (event === 'open') return listener.open?.(isAfterBreak)
    if (event === 'complete')
      return isWorthRetrying ? undefined : completion.abort(listener.complete?.())
    let data: Data
    try {
      data = transport.unwrap<Data>({ status: 200, text })
    } catch (error) {
      // A server whose database is away answers so.
      isWorthRetrying =
        ((error as Error).cause as { extensions?: { code?: string } }[] | undefined)?.[0]
          ?.extensions?.code === 'INTERNAL'
      return listener.error?.(error as StonecropError)
    }
    isWorthRetrying = false
    listener.next(data)
  }

  while (!signal.aborted) {
    const startedAt = Date.now()
    await (async () => {
      const url = await transport.plainUrl({ query, variables: JSON.stringify(variables ?? {}) })
      if (signal.aborted) return
      if (url && url.length < LONGEST_URL && 'EventSource' in globalThis)
        await readEventSource(url, signal, hear)
      else
        await readResponse(await transport.open(JSON.stringify({ query, variables }), signal), hear)
    })().catch(() => {})
    ;[isAfterBreak, delay] = [
      true,
      Date.now() - startedAt > LAST_RETRY_MS
        ? FIRST_RETRY_MS
        : Math.min(LAST_RETRY_MS, delay * 2 || FIRST_RETRY_MS),
    ]
    // At different moments, so that a restart does not bring every client back at once.
    if (!signal.aborted)
      await new Promise((resolve) => setTimeout(resolve, (delay * (1 + Math.random())) / 2))
  }
}
