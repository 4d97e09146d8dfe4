/** The client of GraphQL over server-sent events. It is loaded with the first subscription. */
import type { StonecropError } from '../schema/errors.ts'
import { splitStream } from './split-stream.ts'
import type { Transport } from './transport.ts'

/** The callbacks of `client.subscribe`. */
export interface SubscriptionListener<Data> {
  /** Called with the data of each event. */
  next: (data: Data) => void
  /**
   * Called when the server refuses the subscription, or sends an error in place of data. A broken
   * connection is not reported here: the client reconnects.
   */
  error?: (error: StonecropError) => void
  /** Called when the server has no more to send. */
  complete?: () => void
  /** Called whenever the connection opens. After a break, events may have been missed. */
  open?: (isAfterBreak: boolean) => void
}

type EventName = 'open' | 'next' | 'complete'
type EventHandler = (event: EventName, data: string) => void

const MIN_RETRY_DELAY_MS = 250
const MAX_RETRY_DELAY_MS = 10_000
const MAX_URL_LENGTH = 2000

/**
 * Reads events until the connection breaks or is aborted. An `EventSource` is preferred because
 * tools that wait for a page's requests to end know to ignore it. They would wait for a fetch.
 */
async function readEventSource(
  url: string,
  signal: AbortSignal,
  onEvent: EventHandler,
): Promise<void> {
  const source = new EventSource(url)
  for (const name of ['open', 'next', 'complete'] as const) {
    source.addEventListener(name, (event) => onEvent(name, (event as MessageEvent).data))
  }
  const ended = Promise.withResolvers<undefined>()
  function end(): void {
    source.close()
    ended.resolve(undefined)
  }
  source.addEventListener('error', end)
  signal.addEventListener('abort', end)
  await ended.promise
  signal.removeEventListener('abort', end)
}

/** The data of one server-sent event, which may take several lines. */
function dataOf(block: string): string {
  const dataLines = block.split('\n').filter((line) => line.startsWith('data:'))
  return dataLines.map((line) => line.slice('data:'.length)).join('\n')
}

/** Reads events from the response to a fetch, until it ends. */
async function readResponse(response: Response, onEvent: EventHandler): Promise<void> {
  const isTemporaryFailure = response.status >= 500 || response.status === 429
  if (isTemporaryFailure) return response.body?.cancel()

  const isStream = response.headers.get('content-type')?.includes('text/event-stream')
  if (!isStream) {
    // A refusal comes as one ordinary GraphQL answer.
    onEvent('next', await response.text())
    onEvent('complete', '')
    return
  }

  onEvent('open', '')
  for await (const blocks of splitStream(response, /\r?\n\r?\n/)) {
    for (const block of blocks) {
      const name = /^event: ?(next|complete)/m.exec(block)?.[1] as EventName | undefined
      if (name) onEvent(name, dataOf(block))
    }
  }
}

/** Makes one connection, and reads its events until it ends. */
async function connect(
  transport: Transport,
  query: string,
  variables: unknown,
  signal: AbortSignal,
  onEvent: EventHandler,
): Promise<void> {
  const url = await transport.plainUrl({ query, variables: JSON.stringify(variables ?? {}) })
  if (signal.aborted) return
  const canUseEventSource = url && url.length < MAX_URL_LENGTH && 'EventSource' in globalThis
  if (canUseEventSource) return readEventSource(url, signal, onEvent)
  const response = await transport.open(JSON.stringify({ query, variables }), signal)
  return readResponse(response, onEvent)
}

/** Whether the server itself sent the code `INTERNAL`, as it does while its database is down. */
function isInternalServerError(error: unknown): boolean {
  const serverErrors = (error as Error).cause as { extensions?: { code?: string } }[] | undefined
  return serverErrors?.[0]?.extensions?.code === 'INTERNAL'
}

/** The delay doubles with each failure, and starts afresh after a connection that lasted. */
function nextRetryDelay(lastDelayMs: number, connectedForMs: number): number {
  if (lastDelayMs === 0 || connectedForMs > MAX_RETRY_DELAY_MS) return MIN_RETRY_DELAY_MS
  return Math.min(MAX_RETRY_DELAY_MS, lastDelayMs * 2)
}

/** Waits between half and all of a delay, so that clients do not all reconnect at once. */
function waitWithJitter(delayMs: number): Promise<void> {
  const jitteredMs = (delayMs * (1 + Math.random())) / 2
  return new Promise((resolve) => setTimeout(resolve, jitteredMs))
}

/** Runs a subscription, and reconnects after each break, until it is complete or aborted. */
export async function keepSubscribed<Data>(
  transport: Transport,
  query: string,
  variables: unknown,
  listener: SubscriptionListener<Data>,
  callerSignal: AbortSignal,
): Promise<void> {
  const completion = new AbortController()
  const signal = AbortSignal.any([callerSignal, completion.signal])
  let isAfterBreak = false
  /** Whether the last event was an error that may pass. The `complete` after it is then ignored. */
  let isWorthRetrying = false

  function onNext(text: string): void {
    let data: Data
    try {
      data = transport.unwrap<Data>({ status: 200, text })
    } catch (error) {
      isWorthRetrying = isInternalServerError(error)
      listener.error?.(error as StonecropError)
      return
    }
    isWorthRetrying = false
    listener.next(data)
  }

  function onComplete(): void {
    if (isWorthRetrying) return
    listener.complete?.()
    completion.abort()
  }

  function onEvent(event: EventName, text: string): void {
    if (signal.aborted) return
    if (event === 'open') listener.open?.(isAfterBreak)
    else if (event === 'complete') onComplete()
    else onNext(text)
  }

  let delayMs = 0
  while (!signal.aborted) {
    const startedAt = Date.now()
    // A connection that fails is treated like one that ends: it is made again.
    await connect(transport, query, variables, signal, onEvent).catch(() => {})
    isAfterBreak = true
    delayMs = nextRetryDelay(delayMs, Date.now() - startedAt)
    if (!signal.aborted) await waitWithJitter(delayMs)
  }
}
