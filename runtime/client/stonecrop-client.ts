import type {
  ActionResult,
  AggregateOptions,
  Attachment,
  CallerDescription,
  ChangeEvent,
  DataClient,
  DoctypeRef,
  DoctypeSummary,
  ExportOptions,
  GetRecordOptions,
  GetRecordsOptions,
  HistoryEntry,
  ImportProgress,
  RecordPage,
  ResolvedDoctypeMeta,
  SearchHit,
} from '../schema/api.ts'
import type { JsonObject } from '../schema/json.ts'
import {
  createRequestId,
  nameOfDoctype,
  type DoctypeName,
  type DoctypeRecord,
} from '../schema/record.ts'
import type { ImportOptions, ImportResult } from '../schema/transfer.ts'
import type { ChangeStream } from './changes.ts'
import * as documents from './documents.ts'
import type { SubscriptionListener } from './events.ts'
import { readImport, transferPath } from './transfer.ts'
import { Transport, type RequestOptions, type TransportOptions } from './transport.ts'

/** The options of `new StonecropClient()`. */
export interface StonecropClientOptions extends TransportOptions {
  /**
   * Accepted for compatibility with the Stonecrop API, and not used. The server nests links itself,
   * so the client needs no doctypes.
   */
  registry?: ReadonlyMap<string, object>
}

type Id = string | number
type ActionOptions = RequestOptions & { requestId?: string }

/**
 * Calls the Stonecrop API. A read that fails throws a `StonecropError`. An action that is refused
 * does not throw: its result has `success: false`.
 *
 * @example
 * const client = new StonecropClient({ endpoint: '/graphql' })
 * const drafts = await client.getRecords('Sales Order', { filters: { status: 'Draft' } })
 */
export class StonecropClient implements DataClient {
  readonly #transport: Transport
  /** The cache of `getMeta`. It is for one set of headers, as metadata depends on the caller. */
  #metas = { headers: '', byName: new Map<string, ResolvedDoctypeMeta>() }
  #changes: Promise<ChangeStream> | undefined

  constructor(options: StonecropClientOptions) {
    this.#transport = new Transport(options)
  }

  /**
   * Runs any GraphQL operation, and gives its data. Equal queries in flight share one request.
   *
   * @example await client.query('{ stonecropMe { name } }')
   */
  query<Data = unknown>(
    query: string,
    variables?: JsonObject,
    options: RequestOptions = {},
  ): Promise<Data> {
    // A mutation that comes this way must not share its request with another.
    const mayBeMutation = /\bmutation\b/.test(query)
    if (mayBeMutation) return this.mutate(query, variables, options)
    return this.#transport.read(query, variables, options)
  }

  /** Runs any GraphQL mutation, and gives its data. It is never sent twice. */
  mutate<Data = unknown>(
    mutation: string,
    variables?: JsonObject,
    options: RequestOptions = {},
  ): Promise<Data> {
    return this.#transport.write(mutation, variables, options, false)
  }

  /** Runs a subscription, and reconnects after a break. Returns a function that ends it. */
  subscribe<Data = unknown>(
    subscription: string,
    variables: JsonObject | undefined,
    listener: SubscriptionListener<Data>,
  ): () => void {
    const stop = new AbortController()
    void import('./events.ts').then(({ keepSubscribed }) =>
      keepSubscribed(this.#transport, subscription, variables, listener, stop.signal),
    )
    return () => stop.abort()
  }

  /**
   * Calls back for each change to the records of a doctype, which is given by its name. All that a
   * client watches share one connection. Returns a function that stops watching.
   *
   * @example const stop = client.watchChanges('Sales Order', ({ id }) => console.log(id))
   */
  watchChanges(doctype: DoctypeName, onChange: (event: ChangeEvent) => void): () => void {
    const stop = new AbortController()
    this.#changes ??= import('./changes.ts').then(
      ({ ChangeStream }) => new ChangeStream(this.#transport),
    )
    this.#changes.then(
      (stream) => stream.add({ doctype, onChange }, stop.signal),
      () => {
        // The import failed, perhaps for lack of a network. The next call tries it again.
        this.#changes = undefined
      },
    )
    return () => stop.abort()
  }

  /**
   * The metadata of a doctype, or null if the caller may read none by that name. It is cached until
   * `clearMetaCache` is called or the headers change.
   */
  async getMeta(
    { doctype }: { doctype: string },
    options?: RequestOptions,
  ): Promise<ResolvedDoctypeMeta | null> {
    const headers = JSON.stringify(await this.#transport.headers())
    if (headers !== this.#metas.headers) this.#metas = { headers, byName: new Map() }
    const { byName } = this.#metas
    const meta =
      byName.get(doctype) ??
      (await this.#read<ResolvedDoctypeMeta | null>(documents.META, { doctype, ...options }))
    if (meta) byName.set(doctype, meta)
    return meta
  }

  /** The metadata of every doctype that the caller may read. It is not cached. */
  getAllMeta(options?: RequestOptions): Promise<ResolvedDoctypeMeta[]> {
    return this.#read(documents.ALL_META, { ...options })
  }

  /** A summary of each doctype, with just what a menu needs. */
  getSummaries(options?: RequestOptions): Promise<DoctypeSummary[]> {
    return this.#read(documents.SUMMARIES, { ...options })
  }

  /** Makes `getMeta` ask the server again. */
  clearMetaCache(): void {
    this.#metas.byName = new Map()
  }

  /** Who the server takes the caller to be, with their roles and rules. */
  getMe(options?: RequestOptions): Promise<CallerDescription> {
    return this.#read(documents.ME, { ...options })
  }

  /**
   * One record, or null if there is none. It is flat unless `includeNested` says otherwise.
   *
   * @example await client.getRecord('Sales Order', id, { includeNested: true })
   */
  async getRecord<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    id: Id,
    options: GetRecordOptions<DoctypeRecord<Name>> & RequestOptions = {},
  ): Promise<DoctypeRecord<Name> | null> {
    const { includeNested = false, maxDepth, fields, ...request } = options
    const variables = {
      ...request,
      doctype: nameOfDoctype(doctype),
      id: String(id),
      options: { includeNested, maxDepth, fields },
    }
    type Answer = { data: DoctypeRecord<Name> | null }
    const { data } = await this.#read<Answer>(documents.RECORD, variables)
    return data
  }

  /**
   * One page of records.
   *
   * @example await client.getRecords('Task', { filters: { done: false }, limit: 20 })
   */
  async getRecords<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    options?: GetRecordsOptions<DoctypeRecord<Name>> & RequestOptions,
  ): Promise<DoctypeRecord<Name>[]> {
    const { data } = await this.getPage(doctype, options)
    return data
  }

  /** As `getRecords`, but with `hasMore` and the `cursor` of the next page. */
  getPage<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    options: GetRecordsOptions<DoctypeRecord<Name>> & RequestOptions = {},
  ): Promise<RecordPage<DoctypeRecord<Name>>> {
    const { includeNested, maxDepth, fields, ...list } = options
    return this.#read(documents.RECORDS, {
      ...list,
      doctype: nameOfDoctype(doctype),
      options: { includeNested, maxDepth, fields },
    })
  }

  /** How many records match the filters and the search. */
  async count<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    options?: Pick<GetRecordsOptions<DoctypeRecord<Name>>, 'filters' | 'search'> & RequestOptions,
  ): Promise<number> {
    const variables = { ...options, doctype: nameOfDoctype(doctype) }
    const { count } = await this.#read<{ count: number }>(documents.COUNT, variables)
    return count
  }

  /** Computes metrics over the matching records. It gives one row for each group. */
  aggregate<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    options: AggregateOptions<DoctypeRecord<Name>> & RequestOptions,
  ): Promise<JsonObject[]> {
    return this.#read(documents.AGGREGATE, { ...options, doctype: nameOfDoctype(doctype) })
  }

  /** Searches the records of several doctypes, and gives the id and title of each hit. */
  search(
    text: string,
    options?: { doctypes?: readonly DoctypeName[]; limit?: number } & RequestOptions,
  ): Promise<SearchHit[]> {
    return this.#read(documents.SEARCH, { ...options, text })
  }

  /** A record's history: who ran which action when, and what it changed. */
  getHistory(
    doctype: DoctypeRef<DoctypeName>,
    id: Id,
    options?: { limit?: number; offset?: number } & RequestOptions,
  ): Promise<HistoryEntry[]> {
    return this.#read(documents.HISTORY, {
      ...options,
      doctype: nameOfDoctype(doctype),
      id: String(id),
    })
  }

  /**
   * The actions that the caller may run on a record now, `save` and `delete` included. It is null
   * if the record does not exist or they may not read it.
   */
  async getActions(
    doctype: DoctypeRef<DoctypeName>,
    id: Id,
    options?: RequestOptions,
  ): Promise<string[] | null> {
    const variables = {
      ...options,
      doctype: nameOfDoctype(doctype),
      id: String(id),
      options: { fields: ['_id'] },
    }
    const { actions } = await this.#read<{ actions: string[] | null }>(documents.ACTIONS, variables)
    return actions
  }

  /**
   * Runs an action. If no answer comes, the request is sent again under the same `requestId`, so
   * the action still runs only once.
   *
   * @example const { success, error } = await client.runAction('Sales Order', 'submit', [id])
   */
  runAction(
    doctype: DoctypeRef<DoctypeName>,
    action: string,
    args?: unknown,
    options?: ActionOptions,
  ): Promise<ActionResult> {
    return this.#act(documents.ACTION, { doctype: nameOfDoctype(doctype), action, args }, options)
  }

  /** Runs an action for each item. If it fails for one, it takes effect for none. */
  runBulkAction(
    doctype: DoctypeRef<DoctypeName>,
    action: string,
    items: readonly unknown[],
    options?: ActionOptions,
  ): Promise<ActionResult<unknown[]>> {
    return this.#act(
      documents.BULK_ACTION,
      { doctype: nameOfDoctype(doctype), action, items },
      options,
    )
  }

  /** Uploads a file, and gives the value for an Attach field. By default it has no time limit. */
  uploadFile(file: Blob & { name: string }, options?: RequestOptions): Promise<Attachment> {
    return this.#transport.route(
      `files?${new URLSearchParams({ name: file.name })}`,
      { method: 'POST', body: file },
      { timeoutMs: Infinity, ...options },
    )
  }

  /** Saves every row of a CSV, XLSX or JSON file, or none. By default it has no time limit. */
  importFile(
    doctype: DoctypeRef<DoctypeName>,
    file: Blob,
    {
      signal,
      timeoutMs = Infinity,
      onProgress,
      ...options
    }: ImportOptions & ImportProgress & RequestOptions = {},
  ): Promise<ImportResult> {
    return this.#transport.route(
      transferPath('import', doctype, options),
      { method: 'POST', body: file },
      { signal, timeoutMs },
      (response) => readImport(response, onProgress),
    )
  }

  /**
   * Exports records as a file, which streams as the body of the response. Reading the body fails if
   * the export breaks off.
   */
  exportRecords<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    { signal, timeoutMs, ...options }: ExportOptions<DoctypeRecord<Name>> & RequestOptions = {},
  ): Promise<Response> {
    return this.#transport.route(
      transferPath('export', doctype, options),
      {},
      { signal, timeoutMs },
      async (response) => response,
    )
  }

  /** @param input the query's variables, mixed with the options of the request */
  async #read<Result>(
    document: string,
    input: (JsonObject & RequestOptions) | (RequestOptions & { doctype?: string }),
  ): Promise<Result> {
    const { signal, timeoutMs, ...variables } = input
    const request = { signal, timeoutMs }
    const { result } = await this.#transport.read<{ result: Result }>(document, variables, request)
    return result
  }

  async #act<Result>(
    document: string,
    variables: JsonObject,
    { requestId = createRequestId(), ...request }: ActionOptions = {},
  ): Promise<Result> {
    // The server recognises a second copy of the request by its id.
    const isRepeatable = true
    const { result } = await this.#transport.write<{ result: Result }>(
      document,
      { ...variables, requestId },
      request,
      isRepeatable,
    )
    return result
  }
}
