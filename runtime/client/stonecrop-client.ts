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

export interface StonecropClientOptions extends TransportOptions {
  /** Accepted for the Stonecrop API's sake. The server nests links itself, so the client needs no doctypes. */
  registry?: ReadonlyMap<string, object>
}

type Id = string | number
type ActionOptions = RequestOptions & { requestId?: string }

/**
 * Calls the Stonecrop API. A read that fails throws a `StonecropError`; an action answers with `success`.
 *
 * @example
 * const client = new StonecropClient({ endpoint: '/graphql' })
 * const drafts = await client.getRecords('Sales Order', { filters: { status: 'Draft' } })
 */
export class StonecropClient implements DataClient {
  readonly #transport: Transport
  /** For one set of headers, since metadata depends on the caller. */
  #metas = { headers: '', byName: new Map<string, ResolvedDoctypeMeta>() }
  #changes: Promise<ChangeStream> | undefined

  constructor(options: StonecropClientOptions) {
    this.#transport = new Transport(options)
  }

  query<Data = unknown>(
    query: string,
    variables?: JsonObject,
    options: RequestOptions = {},
  ): Promise<Data> {
    return /\bmutation\b/.test(query)
      ? this.mutate(query, variables, options)
      : this.#transport.read(query, variables, options)
  }

  mutate<Data = unknown>(
    mutation: string,
    variables?: JsonObject,
    options: RequestOptions = {},
  ): Promise<Data> {
    return this.#transport.write(mutation, variables, options, false)
  }

  /** Runs a subscription, and again after a broken connection. Returns what ends it. */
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

  /** Hears of changes to a doctype, by its name. All that a client watches share one connection. Returns what ends it. */
  watchChanges(doctype: DoctypeName, hear: (event: ChangeEvent) => void): () => void {
    const stop = new AbortController()
    this.#changes ??= import('./changes.ts').then(
      ({ ChangeStream }) => new ChangeStream(this.#transport),
    )
    this.#changes.then(
      (stream) => stream.add({ doctype, hear }, stop.signal),
      () => (this.#changes = undefined),
    )
    return () => stop.abort()
  }

  /** Cached until `clearMetaCache`, or until the headers change. */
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

  getAllMeta(options?: RequestOptions): Promise<ResolvedDoctypeMeta[]> {
    return this.#read(documents.ALL_META, { ...options })
  }

  /** The little of each doctype that a menu needs. */
  getSummaries(options?: RequestOptions): Promise<DoctypeSummary[]> {
    return this.#read(documents.SUMMARIES, { ...options })
  }

  clearMetaCache(): void {
    this.#metas.byName = new Map()
  }

  getMe(options?: RequestOptions): Promise<CallerDescription> {
    return this.#read(documents.ME, { ...options })
  }

  /** The record is flat unless `includeNested` says otherwise. */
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
    return (await this.#read<{ data: DoctypeRecord<Name> | null }>(documents.RECORD, variables))
      .data
  }

  async getRecords<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    options?: GetRecordsOptions<DoctypeRecord<Name>> & RequestOptions,
  ): Promise<DoctypeRecord<Name>[]> {
    return (await this.getPage(doctype, options)).data
  }

  /** As `getRecords`, with what the next page needs. */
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

  async count<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    options?: Pick<GetRecordsOptions<DoctypeRecord<Name>>, 'filters' | 'search'> & RequestOptions,
  ): Promise<number> {
    return (
      await this.#read<{ count: number }>(documents.COUNT, {
        ...options,
        doctype: nameOfDoctype(doctype),
      })
    ).count
  }

  aggregate<Name extends DoctypeName>(
    doctype: DoctypeRef<Name>,
    options: AggregateOptions<DoctypeRecord<Name>> & RequestOptions,
  ): Promise<JsonObject[]> {
    return this.#read(documents.AGGREGATE, { ...options, doctype: nameOfDoctype(doctype) })
  }

  search(
    text: string,
    options?: { doctypes?: readonly DoctypeName[]; limit?: number } & RequestOptions,
  ): Promise<SearchHit[]> {
    return this.#read(documents.SEARCH, { ...options, text })
  }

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

  /** What the caller may run on a record now, `save` and `delete` included; null if there is none that they may read. */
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
    return (await this.#read<{ actions: string[] | null }>(documents.ACTIONS, variables)).actions
  }

  /** If no answer comes, it is sent again under the same `requestId`, so that it acts once. */
  runAction(
    doctype: DoctypeRef<DoctypeName>,
    action: string,
    args?: unknown,
    options?: ActionOptions,
  ): Promise<ActionResult> {
    return this.#act(documents.ACTION, { doctype: nameOfDoctype(doctype), action, args }, options)
  }

  /** All or nothing. */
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

  /** Gives the value for an Attach field. It has no time limit unless one is given. */
  uploadFile(file: Blob & { name: string }, options?: RequestOptions): Promise<Attachment> {
    return this.#transport.route(
      `files?${new URLSearchParams({ name: file.name })}`,
      { method: 'POST', body: file },
      { timeoutMs: Infinity, ...options },
    )
  }

  /** Saves every row of a CSV, XLSX or JSON file, or none. It has no time limit unless one is given. */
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

  /** The body of the response is the file, which streams. Reading it fails if the export breaks off. */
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

  async #read<Result>(
    document: string,
    {
      signal,
      timeoutMs,
      ...variables
    }: (JsonObject & RequestOptions) | (RequestOptions & { doctype?: string }),
  ): Promise<Result> {
    return (
      await this.#transport.read<{ result: Result }>(document, variables, { signal, timeoutMs })
    ).result
  }

  async #act<Result>(
    document: string,
    variables: JsonObject,
    { requestId = createRequestId(), ...request }: ActionOptions = {},
  ): Promise<Result> {
    return (
      await this.#transport.write<{ result: Result }>(
        document,
        { ...variables, requestId },
        request,
        true,
      )
    ).result
  }
}
