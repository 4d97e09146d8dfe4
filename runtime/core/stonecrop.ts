import { markRaw, reactive, shallowRef } from 'vue'
import type { ActionResult, DataClient, DoctypeRef, ResolvedDoctypeMeta } from '../schema/api.ts'
import { StonecropError } from '../schema/errors.ts'
import { own, type JsonObject } from '../schema/json.ts'
import { lookupKey, toSlug } from '../schema/naming.ts'
import { nameOfDoctype } from '../schema/record.ts'
import { show } from '../schema/wording.ts'
import { stateOf } from '../schema/workflow.ts'
import { Doctype } from './doctype.ts'
import type { HST } from './hst.ts'
import { isResolvedMeta, ownedLinksOf, toMeta } from './meta.ts'
import { OperationLog, type Operation } from './operation-log.ts'
import type { Registry } from './registry.ts'
import { runLocalTransition, type TransitionOptions, type TransitionResult } from './transitions.ts'
import { ABSENT, Tree } from './tree.ts'
import { Triggers } from './triggers.ts'

/** What a render on the server hands to the browser. */
export interface StonecropState {
  /** Records by slug and id. */
  tree: JsonObject
  metas: Record<string, ResolvedDoctypeMeta>
  /** What was loaded for the page, by key. */
  loads: JsonObject
}

export interface StonecropOptions {
  /** Stand in for the client in `getRecord` and `getRecords`. */
  fetchRecord?: (doctype: Doctype, id: string) => Promise<object | null>
  fetchRecords?: (doctype: Doctype) => Promise<object[]>
}

export const createState = (): StonecropState => ({ tree: {}, metas: {}, loads: {} })

async function fetchJson<Value>(path: string): Promise<Value | null> {
  const response = await fetch(path)
  if (!response.ok && response.status !== 404)
    throw new StonecropError(
      'INTERNAL',
      `${path} answered with status ${response.status}. To read from elsewhere, call setClient().`,
    )
  return response.ok ? response.json() : null
}

/** Joins the registry, the state tree, its log and the data client. Records lie in the tree at `slug.id`. */
export class Stonecrop {
  readonly registry: Registry
  readonly operationLog: OperationLog
  readonly state: StonecropState
  readonly options: StonecropOptions
  /** Grows whenever an action has changed something on the server, so that what shows records can load them again. */
  readonly revision = shallowRef(0)
  /** Cells that are being edited. Live updates wait for them, since a row that moved would take its editor along. */
  readonly openEditors = shallowRef(0)
  readonly #tree: Tree
  readonly #triggers: Triggers
  readonly #store: HST
  #client: DataClient | undefined

  constructor(
    registry: Registry,
    options: StonecropOptions = {},
    state: StonecropState = reactive(createState()),
  ) {
    this.registry = registry
    this.options = options
    this.state = state
    this.#tree = new Tree(state.tree)
    this.operationLog = new OperationLog(this.#tree)
    this.#triggers = new Triggers(this.#tree, this.operationLog, registry, (...args) =>
      this.#transition(...args),
    )
    this.#store = this.#triggers.storeFor()
    registry.getMeta ??= ({ segments: [name = ''] }) => this.#fetchMeta(name)
    // Vue's proxies cannot reach private fields.
    markRaw(this)
  }

  getStore(): HST {
    return this.#store
  }

  /** A root whose writes are undone with an earlier step, as long as that is the newest. */
  storeWithin(step: Operation | undefined): HST {
    return this.#triggers.storeFor({ step, writes: [] })
  }

  /** Resolves once the field triggers of the edits so far have run. */
  whenSettled(): Promise<void> {
    return this.#triggers.settled
  }

  setClient(client: DataClient): void {
    this.#client = client
  }

  getClient(): DataClient | undefined {
    return this.#client
  }

  /** Puts a record into the tree as its source has it. That is no edit: no trigger runs, and earlier edits of it can no longer be undone. */
  addRecord(doctype: DoctypeRef, id: string, record: object): void {
    this.#replace(doctype, id, record)
  }

  removeRecord(doctype: DoctypeRef, id: string): void {
    this.#replace(doctype, id, ABSENT)
  }

  getRecordById(doctype: DoctypeRef, id: string): HST | undefined {
    const path = [this.slugOf(doctype), id]
    return this.#store.has(path) ? this.#store.getNode(path) : undefined
  }

  /** The record's `status`, or else the first state of its workflow. */
  getRecordState(doctype: DoctypeRef, id: string): string | undefined {
    return stateOf(
      { workflow: this.#doctypeOf(doctype).getWorkflow() },
      this.getRecordById(doctype, id)?.get(),
    )
  }

  /** Fetches a record into the tree: by `fetchRecord`, the client, or with neither from `/<slug>/<id>`. */
  async getRecord(ref: DoctypeRef, id: string): Promise<JsonObject | null> {
    const doctype = this.#doctypeOf(ref)
    const record = await (this.options.fetchRecord?.(doctype, id) ??
      this.#client?.getRecord(doctype, id) ??
      fetchJson<object>(`/${doctype.slug}/${encodeURIComponent(id)}`))
    if (record) this.addRecord(doctype, id, record)
    return record as JsonObject | null
  }

  /** Fetches the first page of records into the tree. */
  async getRecords(ref: DoctypeRef): Promise<JsonObject[]> {
    const doctype = this.#doctypeOf(ref)
    const records = ((await (this.options.fetchRecords?.(doctype) ??
      this.#client?.getRecords(doctype) ??
      fetchJson(`/${doctype.slug}`))) ?? []) as JsonObject[]
    for (const record of records) this.addRecord(doctype, String(record._id ?? record.id), record)
    return records
  }

  /** Runs an action on the server, and notes it in the log. */
  async dispatchAction(
    ref: DoctypeRef,
    action: string,
    args?: unknown,
    options?: { requestId?: string },
  ): Promise<ActionResult> {
    const doctype = await this.registry.loadDoctype(nameOfDoctype(ref))
    if (!doctype)
      return {
        success: false,
        data: null,
        error: `There is no doctype ${show(nameOfDoctype(ref))} in the registry.`,
        code: 'NOT_FOUND',
      }
    if (!this.#client)
      throw new Error(
        'Stonecrop has no data client. Call setClient(), or in a Nuxt plugin useStonecropSetup().registerClient().',
      )
    const result = await this.#client.runAction(
      { name: doctype.name, slug: doctype.slug },
      action,
      args,
      options,
    )
    const first: unknown = [args].flat()[0]
    const id = typeof first === 'object' ? (first as JsonObject | null)?.id : first
    const path = [doctype.slug, ...(id === undefined ? [] : [String(id)])]
    const { nextState, transitions, stateless } =
      Object.entries(doctype.getWorkflow()?.actions ?? {}).find(
        ([name]) => lookupKey(name) === lookupKey(action),
      )?.[1] ?? {}
    if (result.success && id !== undefined && !stateless) this.operationLog.seal(path)
    if (result.success) this.revision.value++
    this.operationLog.logAction(action, path, {
      type: result.success && (nextState ?? transitions) ? 'transition' : 'action',
      error: result.error ?? undefined,
    })
    return result
  }

  /** A doctype that is loaded already, as pages need it. */
  findMeta(nameOrSlug: string): ResolvedDoctypeMeta | undefined {
    const key = lookupKey(nameOrSlug)
    const meta =
      own(this.state.metas, nameOrSlug) ??
      Object.values(this.state.metas).find(
        ({ name, slug }) => lookupKey(name) === key || lookupKey(slug) === key,
      )
    if (meta && !this.registry.getDoctype(meta.slug))
      this.registry.addDoctype(Doctype.fromObject(meta))
    return meta
  }

  /** Loads a doctype, from the client or else the registry, with those of its child tables to any depth. */
  async loadMeta(
    nameOrSlug: string,
    seen = new Set<string>(),
  ): Promise<ResolvedDoctypeMeta | undefined> {
    const doctype =
      (await this.#fetchMeta(nameOrSlug)) ?? (await this.registry.loadDoctype(nameOrSlug))
    if (!doctype) return undefined
    const meta = (this.state.metas[doctype.slug] ??= markRaw(toMeta(doctype)))
    await Promise.all(
      ownedLinksOf(meta).map(
        ({ target }) => !seen.has(target) && this.loadMeta(target, seen.add(target)),
      ),
    )
    return this.findMeta(meta.slug)
  }

  slugOf(doctype: DoctypeRef): string {
    const name = typeof doctype === 'string' ? doctype : (doctype.slug ?? doctype.name)
    return this.registry.getDoctype(name)?.slug ?? toSlug(name)
  }

  async #fetchMeta(doctype: string): Promise<Doctype | undefined> {
    const config = this.findMeta(doctype) ?? (await this.#client?.getMeta({ doctype }))
    if (isResolvedMeta(config)) this.state.metas[config.slug] ??= markRaw(config)
    return config ? Doctype.fromObject(config) : undefined
  }

  #doctypeOf(ref: DoctypeRef): Doctype {
    return (
      this.registry.getDoctype(this.slugOf(ref)) ??
      Doctype.fromObject(typeof ref === 'string' ? { name: ref } : ref)
    )
  }

  #replace(doctype: DoctypeRef, id: string, value: unknown): void {
    const keys = [this.slugOf(doctype), String(id)]
    this.#tree.write(keys, value)
    this.operationLog.seal(keys)
  }

  #transition(
    [slug = '', id]: readonly string[],
    name: string,
    options: TransitionOptions,
  ): Promise<TransitionResult> {
    if (id === undefined)
      throw new TypeError('A transition needs a record. Take its node from getRecordById().')
    const parts = { tree: this.#tree, log: this.operationLog, triggers: this.#triggers }
    return runLocalTransition(
      parts,
      this.#doctypeOf(slug),
      [slug, id],
      this.getRecordState(slug, id),
      name,
      options,
    )
  }
}
