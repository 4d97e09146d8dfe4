import type { ActionResult, DataClient, DoctypeRef, GetRecordOptions, GetRecordsOptions, RecordPage, ResolvedDoctypeMeta } from '../schema/api.ts'
import { StonecropError, type ErrorCode } from '../schema/errors.ts'
import { isObject, parseJson, type JsonObject } from '../schema/json.ts'
import type { DoctypeName, DoctypeRecord } from '../schema/record.ts'
import * as documents from './documents.ts'

export interface StonecropClientOptions {
  /** The URL of the GraphQL endpoint. */
  endpoint: string
  /** Sent with every request. */
  headers?: Record<string, string>
  /** Stands in for the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>
}

interface GraphQLAnswer<Data> {
  data?: Data | null
  errors?: { message: string, extensions?: { code?: ErrorCode } }[]
}

const nameOf = (doctype: DoctypeRef): string => typeof doctype === 'string' ? doctype : doctype.name

function parseAnswer<Data>(text: string): GraphQLAnswer<Data> {
  try {
    const answer = parseJson(text)
    return isObject(answer) ? answer : {}
  }
  catch {
    return {}
  }
}

/**
 * Calls the Stonecrop API. A read that fails throws a `StonecropError`; an action answers with `success`.
 *
 * @example
 * const client = new StonecropClient({ endpoint: '/graphql' })
 * const drafts = await client.getRecords('Sales Order', { filters: { status: 'Draft' } })
 */
export class StonecropClient implements DataClient {
  readonly #options: StonecropClientOptions
  readonly #meta = new Map<string, ResolvedDoctypeMeta>()

  constructor(options: StonecropClientOptions) {
    this.#options = options
  }

  async query<Data = unknown>(query: string, variables?: JsonObject): Promise<Data> {
    const { endpoint, headers, fetch: send = fetch } = this.#options
    const response = await send(endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'accept': 'application/json', ...headers },
      body: JSON.stringify({ query, variables }),
    })
    const { data, errors: [error] = [] } = parseAnswer<Data>(await response.text())
    if (error) throw new StonecropError(error.extensions?.code ?? 'INTERNAL', error.message)
    if (!data) throw new StonecropError('INTERNAL', `${endpoint} answered with status ${response.status} and no GraphQL data. Check the endpoint.`)
    return data
  }

  mutate<Data = unknown>(mutation: string, variables?: JsonObject): Promise<Data> {
    return this.query(mutation, variables)
  }

  /** Cached until `clearMetaCache`. */
  async getMeta({ doctype }: { doctype: string }): Promise<ResolvedDoctypeMeta | null> {
    const meta = this.#meta.get(doctype) ?? await this.#result<ResolvedDoctypeMeta | null>(documents.META, { doctype })
    if (meta) this.#meta.set(doctype, meta)
    return meta
  }

  getAllMeta(): Promise<ResolvedDoctypeMeta[]> {
    return this.#result(documents.ALL_META)
  }

  clearMetaCache(): void {
    this.#meta.clear()
  }

  /** The record is flat unless `includeNested` says otherwise. */
  async getRecord<Name extends DoctypeName>(doctype: DoctypeRef<Name>, id: string | number, options?: GetRecordOptions): Promise<DoctypeRecord<Name> | null> {
    const variables = { doctype: nameOf(doctype), id: String(id), options: { ...options, includeNested: options?.includeNested ?? false } }
    return (await this.#result<{ data: DoctypeRecord<Name> | null }>(documents.RECORD, variables)).data
  }

  async getRecords<Name extends DoctypeName>(doctype: DoctypeRef<Name>, options?: GetRecordsOptions): Promise<DoctypeRecord<Name>[]> {
    return (await this.getPage(doctype, options)).data
  }

  /** As `getRecords`, with what the next page needs. */
  getPage<Name extends DoctypeName>(doctype: DoctypeRef<Name>, options: GetRecordsOptions = {}): Promise<RecordPage<DoctypeRecord<Name>>> {
    const { includeNested, maxDepth, fields, ...list } = options
    return this.#result(documents.RECORDS, { ...list, doctype: nameOf(doctype), options: { includeNested, maxDepth, fields } })
  }

  async count(doctype: DoctypeRef<DoctypeName>, { filters, search }: Pick<GetRecordsOptions, 'filters' | 'search'> = {}): Promise<number> {
    return (await this.#result<{ count: number }>(documents.COUNT, { doctype: nameOf(doctype), filters, search })).count
  }

  /** @param options.requestId a repeated id returns the first result and does nothing */
  runAction(doctype: DoctypeRef<DoctypeName>, action: string, args?: unknown, options: { requestId?: string } = {}): Promise<ActionResult> {
    return this.#result(documents.ACTION, { doctype: nameOf(doctype), action, args, requestId: options.requestId })
  }

  async #result<Result>(document: string, variables?: JsonObject): Promise<Result> {
    return (await this.query<{ result: Result }>(document, variables)).result
  }
}
