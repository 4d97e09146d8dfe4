/** GraphQL over server-sent events, as the "distinct connections" mode of the graphql-sse protocol has it. */
import type { ServerResponse } from 'node:http'
import { hookArgs, isAsyncIterable, type GrafastExecutionArgs } from 'postgraphile/grafast'
import type { GrafservBase, RequestDigest, Result } from 'postgraphile/grafserv'
import { getOperationAST, GraphQLError, type ExecutionResult } from 'postgraphile/graphql'
import { StonecropError } from '../../schema/errors.ts'
import { isObject, parseJson, type JsonObject } from '../../schema/json.ts'
import { callerRequestOf, requestContextOf } from '../app/request-context.ts'
import { toGraphQLError } from '../graphql/errors.ts'
import { applicationOf } from '../graphql/schemas.ts'
import { maskError } from '../log.ts'
import { streamOf } from './stream.ts'

type Results = AsyncIterable<ExecutionResult> | ExecutionResult

/** Keeps proxies from closing a quiet stream, and is also how long a caller who has signed out may go on hearing. */
const CHECK_MS = 15_000
const MOST_UNSENT_BYTES = 256 * 1024
const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
}

const openStreams = new Set<() => void>()
let isShuttingDown = false

/** For a shutdown, which would otherwise wait for them for ever. Their clients reconnect. */
export function endEventStreams(): void {
  isShuttingDown = true
  openStreams.forEach((end) => end())
}

async function readParameters(digest: RequestDigest): Promise<JsonObject> {
  const body =
    digest.method === 'POST' && digest.headers['content-type']?.startsWith('application/json')
      ? await digest.getBody()
      : undefined
  const query = digest.method === 'GET' ? await digest.getQueryParams() : {}
  try {
    const given =
      body?.type === 'json'
        ? body.json
        : { ...query, variables: query.variables && parseJson(String(query.variables)) }
    if (isObject(given) && isObject(given.variables || {})) return given
  } catch {
    // Refused below.
  }
  throw new StonecropError(
    'VALIDATION',
    'Send a query and its variables as application/json, or in the URL.',
  )
}

async function start(
  instance: GrafservBase,
  digest: RequestDigest,
): Promise<{ results: Results; isStillCaller?: () => Promise<boolean> }> {
  const { query, variables, operationName, extensions } = await readParameters(digest)
  const { resolvedPreset, middleware, grafastMiddleware } = instance as GrafservBase & {
    middleware?: { run: (name: string, event: object, last: () => void) => unknown }
  }
  const body = { query, operationName, extensions, variableValues: variables || undefined }
  await middleware?.run(
    'processGraphQLRequestBody',
    { resolvedPreset, body, request: digest },
    () => {},
  )
  if (typeof body.query !== 'string')
    throw new StonecropError('VALIDATION', 'The request has no query.')

  const requestContext = { ...requestContextOf(digest), stonecropIsStream: true }
  const { schema, parseAndValidate, execute, subscribe, contextValue } =
    await instance.getExecutionConfig(requestContext)
  const { document, errors } = parseAndValidate(body.query)
  if (errors) return { results: { errors } }
  const kind = getOperationAST(document, operationName as string)?.operation
  if (!kind)
    throw new StonecropError(
      'VALIDATION',
      "Name one of the document's operations in operationName.",
    )
  if (kind === 'mutation' && digest.method !== 'POST')
    throw new StonecropError('VALIDATION', 'Send a mutation by POST.')

  const args = await hookArgs({
    ...body,
    schema,
    document,
    contextValue,
    resolvedPreset,
    requestContext,
    middleware: grafastMiddleware,
  } as GrafastExecutionArgs)
  const caller = JSON.stringify((args.contextValue as Partial<Grafast.Context>).stonecrop?.user)
  return {
    results: (await (kind === 'subscription' ? subscribe : execute)(args)) as Results,
    isStillCaller: async () =>
      JSON.stringify(
        (await applicationOf(schema).identity.identify(callerRequestOf(requestContext))).user,
      ) === caller,
  }
}

function toEvents(
  instance: GrafservBase,
  { results, isStillCaller }: Awaited<ReturnType<typeof start>>,
  outgoing: ServerResponse | undefined,
): ReadableStream<Uint8Array> {
  const iterator = isAsyncIterable(results)
    ? (results[Symbol.asyncIterator]() as AsyncIterator<ExecutionResult>)
    : [results].values()
  let stop = (): boolean => false
  return new ReadableStream<Uint8Array>(
    {
      start(controller) {
        const end = (): void => void (stop() && controller.close())
        // Grafast takes events as they come, whether or not the caller reads. So one who falls behind is cut off, and catches up on their return.
        const send = (text: string): void => {
          if (!openStreams.has(end)) return
          if (controller.desiredSize! > 0) return controller.enqueue(Buffer.from(text))
          end()
          outgoing?.destroy()
        }
        const timer = setInterval(
          () => isStillCaller?.().then((isSame) => (isSame ? send(':\n\n') : end()), end),
          CHECK_MS * (1 - Math.random() / 4),
        )
        stop = () => {
          clearInterval(timer)
          Promise.resolve(iterator.return?.()).catch(() => {})
          return openStreams.delete(end)
        }
        const pump = async (): Promise<void> => {
          for (let step = await iterator.next(); !step.done; step = await iterator.next())
            send(
              `event: next\ndata: ${JSON.stringify(instance.dynamicOptions.maskPayload(step.value))}\n\n`,
            )
          send('event: complete\ndata:\n\n')
        }
        openStreams.add(end)
        send(':\n\n')
        if (isShuttingDown) end()
        else pump().catch(maskError).finally(end)
      },
      cancel: () => void stop(),
    },
    { highWaterMark: MOST_UNSENT_BYTES, size: (chunk) => chunk!.length },
  )
}

/** The first bytes go out once the subscription stands. A refusal is an event too, since `EventSource` can read nothing else. */
export async function streamOperation(
  instance: GrafservBase,
  digest: RequestDigest,
): Promise<Result> {
  const toRefusal = (error: Error): GraphQLError =>
    error instanceof StonecropError
      ? (toGraphQLError(error) as GraphQLError)
      : new GraphQLError(error.message, { originalError: error })
  const started = await start(instance, digest).catch((error) => ({
    results: { errors: [toRefusal(error)] },
  }))
  const outgoing = digest.requestContext.node?.res
  return {
    type: 'bufferStream',
    statusCode: 200,
    headers: { ...HEADERS },
    lowLatency: true,
    bufferIterator: streamOf(new Response(toEvents(instance, started, outgoing)), outgoing),
  }
}
