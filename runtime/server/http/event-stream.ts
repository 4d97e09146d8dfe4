/**
 * GraphQL over server-sent events, as the "distinct connections" mode of the graphql-sse protocol
 * has it.
 */
import type { ServerResponse } from 'node:http'
import { hookArgs, isAsyncIterable, type GrafastExecutionArgs } from 'postgraphile/grafast'
import type { GrafservBase, RequestDigest, Result } from 'postgraphile/grafserv'
import {
  getOperationAST,
  GraphQLError,
  OperationTypeNode,
  type DocumentNode,
  type ExecutionResult,
} from 'postgraphile/graphql'
import { StonecropError } from '../../schema/errors.ts'
import { isObject, parseJson, type JsonObject } from '../../schema/json.ts'
import { callerRequestOf, requestContextOf } from '../app/request-context.ts'
import { toGraphQLError } from '../graphql/errors.ts'
import { applicationOf } from '../graphql/schemas.ts'
import { maskError } from '../log.ts'
import { streamOf } from './stream.ts'

/** An operation that has started, or has been refused. */
interface StartedOperation {
  results: AsyncIterable<ExecutionResult> | ExecutionResult
  /** Whether the request's credentials still name the same user, with the same roles. */
  isStillCaller?: () => Promise<boolean>
}

/** Grafserv does not declare the middleware that it runs. */
type GrafservInternals = GrafservBase & {
  middleware?: { run: (name: string, event: object, last: () => void) => unknown }
}

/**
 * A heartbeat keeps proxies from closing a quiet stream. It is also when a caller who has signed
 * out stops hearing.
 */
const HEARTBEAT_MS = 15_000
const HEARTBEAT = ':\n\n'
const COMPLETE = 'event: complete\ndata:\n\n'
const MAX_UNSENT_BYTES = 256 * 1024
const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
}

const openStreams = new Set<EventStream>()
let isShuttingDown = false

/** For a shutdown, which would otherwise wait for them for ever. Their clients reconnect. */
export function endEventStreams(): void {
  isShuttingDown = true
  for (const stream of openStreams) stream.end()
}

/** Undefined if its variables are no JSON. */
function parseUrlParameters(query: Readonly<Record<string, unknown>>): JsonObject | undefined {
  try {
    return { ...query, variables: query.variables && parseJson(String(query.variables)) }
  } catch {
    return undefined
  }
}

async function readParameters(digest: RequestDigest): Promise<JsonObject> {
  const { method, headers } = digest
  const hasJson = method === 'POST' && headers['content-type']?.startsWith('application/json')
  const body = hasJson ? await digest.getBody() : undefined
  const query = method === 'GET' ? await digest.getQueryParams() : {}
  const parameters = body?.type === 'json' ? body.json : parseUrlParameters(query)
  if (isObject(parameters) && isObject(parameters.variables || {})) return parameters
  const message = 'Send a query and its variables as application/json, or in the URL.'
  throw new StonecropError('VALIDATION', message)
}

function requireOperationKind(
  document: DocumentNode,
  operationName: unknown,
  method: string,
): OperationTypeNode {
  const kind = getOperationAST(document, operationName as string)?.operation
  if (!kind) {
    const message = "Name one of the document's operations in operationName."
    throw new StonecropError('VALIDATION', message)
  }
  if (kind === OperationTypeNode.MUTATION && method !== 'POST') {
    throw new StonecropError('VALIDATION', 'Send a mutation by POST.')
  }
  return kind
}

/** Takes the steps that Grafserv takes for a plain request, with its middleware. */
async function startOperation(
  instance: GrafservInternals,
  digest: RequestDigest,
): Promise<StartedOperation> {
  const { query, variables, operationName, extensions } = await readParameters(digest)
  const { resolvedPreset, middleware, grafastMiddleware } = instance
  const body = { query, operationName, extensions, variableValues: variables || undefined }
  const event = { resolvedPreset, body, request: digest }
  await middleware?.run('processGraphQLRequestBody', event, () => {})
  if (typeof body.query !== 'string') {
    throw new StonecropError('VALIDATION', 'The request has no query.')
  }

  const requestContext = { ...requestContextOf(digest), stonecropIsStream: true }
  const { schema, parseAndValidate, execute, subscribe, contextValue } =
    await instance.getExecutionConfig(requestContext)
  const { document, errors } = parseAndValidate(body.query)
  if (errors) return { results: { errors } }
  const kind = requireOperationKind(document, operationName, digest.method)

  const args = await hookArgs({
    ...body,
    schema,
    document,
    contextValue,
    resolvedPreset,
    requestContext,
    middleware: grafastMiddleware,
  } as GrafastExecutionArgs)
  const firstUser = JSON.stringify((args.contextValue as Partial<Grafast.Context>).stonecrop?.user)

  async function isStillCaller(): Promise<boolean> {
    const { identity } = applicationOf(schema)
    const { user } = await identity.identify(callerRequestOf(requestContext))
    return JSON.stringify(user) === firstUser
  }

  const run = kind === OperationTypeNode.SUBSCRIPTION ? subscribe : execute
  const results = (await run(args)) as StartedOperation['results']
  return { results, isStillCaller }
}

/** The events of one operation, as the source of a `ReadableStream`. */
class EventStream {
  readonly #instance: GrafservBase
  readonly #results: AsyncIterator<ExecutionResult> | Iterator<ExecutionResult>
  readonly #isStillCaller: StartedOperation['isStillCaller']
  readonly #outgoing: ServerResponse | undefined
  /** It is there only while the stream is open. */
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined
  #heartbeat: NodeJS.Timeout | undefined

  constructor(instance: GrafservBase, operation: StartedOperation, outgoing?: ServerResponse) {
    const { results } = operation
    this.#instance = instance
    this.#results = isAsyncIterable(results) ? results[Symbol.asyncIterator]() : [results].values()
    this.#isStillCaller = operation.isStillCaller
    this.#outgoing = outgoing
  }

  start(controller: ReadableStreamDefaultController<Uint8Array>): void {
    this.#controller = controller
    openStreams.add(this)
    // Streams that started together, as after a restart, should not all check their callers
    // together.
    const intervalMs = HEARTBEAT_MS * (1 - Math.random() / 4)
    this.#heartbeat = setInterval(() => this.#beat(), intervalMs)
    this.#send(HEARTBEAT)
    if (isShuttingDown) {
      this.end()
      return
    }
    this.#sendResults()
      .catch(maskError)
      .finally(() => this.end())
  }

  /** The reader has gone. */
  cancel(): void {
    this.#controller = undefined
    openStreams.delete(this)
    clearInterval(this.#heartbeat)
    Promise.resolve(this.#results.return?.()).catch(() => {})
  }

  end(): void {
    const controller = this.#controller
    if (!controller) return
    this.cancel()
    controller.close()
  }

  /**
   * Grafast takes events as they come, whether or not the caller reads. So one who falls behind is
   * cut off, and catches up when they reconnect.
   */
  #send(text: string): void {
    const controller = this.#controller
    if (!controller) return
    const hasRoom = (controller.desiredSize ?? 0) > 0
    if (hasRoom) {
      controller.enqueue(Buffer.from(text))
    } else {
      this.end()
      this.#outgoing?.destroy()
    }
  }

  async #sendResults(): Promise<void> {
    let step = await this.#results.next()
    while (!step.done) {
      const payload = this.#instance.dynamicOptions.maskPayload(step.value)
      this.#send(`event: next\ndata: ${JSON.stringify(payload)}\n\n`)
      step = await this.#results.next()
    }
    this.#send(COMPLETE)
  }

  async #beat(): Promise<void> {
    if (!this.#isStillCaller) return
    const isSameCaller = await this.#isStillCaller().catch(() => false)
    if (isSameCaller) {
      this.#send(HEARTBEAT)
    } else {
      this.end()
    }
  }
}

function toRefusedOperation(error: Error): StartedOperation {
  const refusal =
    error instanceof StonecropError
      ? (toGraphQLError(error) as GraphQLError)
      : new GraphQLError(error.message, { originalError: error })
  return { results: { errors: [refusal] } }
}

/**
 * The first bytes go out once the subscription stands. A refusal is an event too, since
 * `EventSource` can read nothing else.
 */
export async function streamOperation(
  instance: GrafservBase,
  digest: RequestDigest,
): Promise<Result> {
  const operation = await startOperation(instance, digest).catch(toRefusedOperation)
  const outgoing = digest.requestContext.node?.res
  const events = new ReadableStream<Uint8Array>(
    new EventStream(instance, operation, outgoing),
    new ByteLengthQueuingStrategy({ highWaterMark: MAX_UNSENT_BYTES }),
  )
  return {
    type: 'bufferStream',
    statusCode: 200,
    headers: { ...HEADERS },
    lowLatency: true,
    bufferIterator: streamOf(new Response(events), outgoing),
  }
}
