import { markRaw, reactive, shallowRef } from 'vue'
import type { ActionResult, DataClient, DoctypeRef, ResolvedDoctypeMeta } from '../schema/api.ts'
import { StonecropError } from '../schema/errors.ts'
import { own, type JsonObject } from '../schema/json.ts'
import type { Action } from '../schema/model/types.ts'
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

/** The state that a render on the server hands to the browser. */
export interface StonecropState {
  /** Records by slug and id. */
  tree: JsonObject
  /** Loaded doctypes by slug. */
  metas: Record<string, ResolvedDoctypeMeta>
  /** The results of `useLoad` on the server, by key. */
  loads: JsonObject
}

export interface StonecropOptions {
  /** Stands in for the client in `getRecord`. */
  fetchRecord?: (doctype: Doctype, id: string) => Promise<object | null>
  /** Stands in for the client in `getRecords`. */
  fetchRecords?: (doctype: Doctype) => Promise<object[]>
}

export const createState = (): StonecropState => ({ tree: {}, metas: {}, loads: {} })

/** Fetches JSON for an app that has no client. A 404 gives null. */
async function fetchJson<Value>(path: string): Promise<Value | null> {
  const response = await fetch(path)
  if (response.ok) return response.json()
  if (response.status === 404) return null
  throw new StonecropError(
    'INTERNAL',
    `${path} answered with status ${response.status}. To read from elsewhere, call setClient().`,
  )
}

/** The first argument of an action is either the record's id, or an object that has it. */
function recordIdOf(args: unknown): unknown {
  const [first]: unknown[] = [args].flat()
  return typeof first === 'object' ? (first as JsonObject | null)?.id : first
}

function findWorkflowAction(doctype: Doctype, name: string): Action | undefined {
  const actions = Object.entries(doctype.getWorkflow()?.actions ?? {})
  const entry = actions.find(([candidate]) => lookupKey(candidate) === lookupKey(name))
  return entry?.[1]
}

/**
 * Joins the registry, the state tree, its log and the data client. Records lie in the tree at
 * `slug.id`. The plugin makes one instance for each app.
 *
 * @example
 * const { stonecrop } = useStonecropRegistry()
 * await stonecrop.getRecord('task', id)
 * stonecrop.getStore().set(['task', id, 'title'], 'Call the supplier')
 */
export class Stonecrop {
  readonly registry: Registry
  readonly operationLog: OperationLog
  readonly state: StonecropState
  readonly options: StonecropOptions
  /**
   * Counts the actions that have changed something on the server. Views watch it to load their
   * records again.
   */
  readonly revision = shallowRef(0)
  /**
   * How many table cells are being edited. Live updates wait until there are none, since a row that
   * moved would take its editor along.
   */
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

  /** The root node of the state tree. */
  getStore(): HST {
    return this.#store
  }

  /** A root node whose writes are undone together with a step, as long as that is the newest. */
  storeWithin(step: Operation | undefined): HST {
    return this.#triggers.storeFor({ step, writes: [] })
  }

  /** Resolves once the field triggers of the edits so far have run. */
  whenSettled(): Promise<void> {
    return this.#triggers.settled
  }

  /** Sets the back end from which records are read, and on which actions run. */
  setClient(client: DataClient): void {
    this.#client = client
  }

  getClient(): DataClient | undefined {
    return this.#client
  }

  /**
   * Puts a record into the tree as its source has it. This does not count as an edit: no trigger
   * runs, and earlier edits of the record can no longer be undone.
   */
  addRecord(doctype: DoctypeRef, id: string, record: object): void {
    this.#replace(doctype, id, record)
  }

  /** Takes a record out of the tree. As with `addRecord`, this does not count as an edit. */
  removeRecord(doctype: DoctypeRef, id: string): void {
    this.#replace(doctype, id, ABSENT)
  }

  /** The record's node, if the record is in the tree. Nothing is fetched. */
  getRecordById(doctype: DoctypeRef, id: string): HST | undefined {
    const path = [this.slugOf(doctype), id]
    return this.#store.has(path) ? this.#store.getNode(path) : undefined
  }

  /** The record's `status`, or else the first state of its workflow. */
  getRecordState(doctype: DoctypeRef, id: string): string | undefined {
    const workflow = this.#doctypeOf(doctype).getWorkflow()
    return stateOf({ workflow }, this.getRecordById(doctype, id)?.get())
  }

  /**
   * Fetches a record into the tree. It asks the `fetchRecord` option, or else the client, or with
   * neither the URL `/<slug>/<id>`.
   */
  async getRecord(ref: DoctypeRef, id: string): Promise<JsonObject | null> {
    const doctype = this.#doctypeOf(ref)
    const request =
      this.options.fetchRecord?.(doctype, id) ??
      this.#client?.getRecord(doctype, id) ??
      fetchJson<object>(`/${doctype.slug}/${encodeURIComponent(id)}`)
    const record = await request
    if (record) this.addRecord(doctype, id, record)
    return record as JsonObject | null
  }

  /**
   * Fetches the first page of records into the tree. It asks the `fetchRecords` option, or else the
   * client, or with neither the URL `/<slug>`.
   */
  async getRecords(ref: DoctypeRef): Promise<JsonObject[]> {
    const doctype = this.#doctypeOf(ref)
    const request =
      this.options.fetchRecords?.(doctype) ??
      this.#client?.getRecords(doctype) ??
      fetchJson<object[]>(`/${doctype.slug}`)
    const records = ((await request) ?? []) as JsonObject[]
    for (const record of records) this.addRecord(doctype, String(record._id ?? record.id), record)
    return records
  }

  /**
   * Runs an action on the server, and records it in the log.
   *
   * @example
   * const { success, error } = await stonecrop.dispatchAction('Sales Order', 'submit', [id])
   */
  async dispatchAction(
    ref: DoctypeRef,
    action: string,
    args?: unknown,
    options?: { requestId?: string },
  ): Promise<ActionResult> {
    const doctype = await this.registry.loadDoctype(nameOfDoctype(ref))
    if (!doctype) {
      const error = `There is no doctype ${show(nameOfDoctype(ref))} in the registry.`
      return { success: false, data: null, error, code: 'NOT_FOUND' }
    }
    if (!this.#client)
      throw new Error(
        'Stonecrop has no data client. Call setClient(), or in a Nuxt plugin useStonecropSetup().registerClient().',
      )
    const { name, slug } = doctype
    const result = await this.#client.runAction({ name, slug }, action, args, options)
    this.#recordActionResult(doctype, action, recordIdOf(args), result)
    return result
  }

  /** The metadata of a doctype that is loaded already, by its name or slug in any casing. */
  findMeta(nameOrSlug: string): ResolvedDoctypeMeta | undefined {
    const key = lookupKey(nameOrSlug)
    const meta =
      own(this.state.metas, nameOrSlug) ??
      Object.values(this.state.metas).find(
        ({ name, slug }) => lookupKey(name) === key || lookupKey(slug) === key,
      )
    // After hydration the state has the doctypes that the server loaded, but the registry is new.
    if (meta && !this.registry.getDoctype(meta.slug)) {
      this.registry.addDoctype(Doctype.fromObject(meta))
    }
    return meta
  }

  /**
   * Loads the metadata of a doctype, from the client or else the registry, and that of its child
   * tables to any depth.
   *
   * @param seen the child doctypes that are being loaded already, so that a cycle ends
   */
  async loadMeta(
    nameOrSlug: string,
    seen = new Set<string>(),
  ): Promise<ResolvedDoctypeMeta | undefined> {
    const doctype =
      (await this.#fetchMeta(nameOrSlug)) ?? (await this.registry.loadDoctype(nameOrSlug))
    if (!doctype) return undefined
    const meta = this.state.metas[doctype.slug] ?? markRaw(toMeta(doctype))
    this.state.metas[doctype.slug] = meta

    const childLoads: Promise<unknown>[] = []
    for (const { target } of ownedLinksOf(meta)) {
      if (seen.has(target)) continue
      seen.add(target)
      childLoads.push(this.loadMeta(target, seen))
    }
    await Promise.all(childLoads)
    return this.findMeta(meta.slug)
  }

  /** The slug under which a doctype's records lie in the tree, whether or not it is registered. */
  slugOf(doctype: DoctypeRef): string {
    const name = typeof doctype === 'string' ? doctype : (doctype.slug ?? doctype.name)
    return this.registry.getDoctype(name)?.slug ?? toSlug(name)
  }

  #recordActionResult(doctype: Doctype, name: string, id: unknown, result: ActionResult): void {
    const path = id === undefined ? [doctype.slug] : [doctype.slug, String(id)]
    const action = findWorkflowAction(doctype, name)
    if (result.success) {
      // Undo must not reverse edits that the server has now stored.
      if (id !== undefined && !action?.stateless) this.operationLog.seal(path)
      this.revision.value++
    }
    const isTransition = result.success && Boolean(action?.nextState ?? action?.transitions)
    this.operationLog.logAction(name, path, {
      type: isTransition ? 'transition' : 'action',
      error: result.error ?? undefined,
    })
  }

  async #fetchMeta(doctype: string): Promise<Doctype | undefined> {
    const config = this.findMeta(doctype) ?? (await this.#client?.getMeta({ doctype }))
    if (isResolvedMeta(config)) this.state.metas[config.slug] ??= markRaw(config)
    return config ? Doctype.fromObject(config) : undefined
  }

  /** The registered doctype, or else a stand-in that is made from the reference. */
  #doctypeOf(ref: DoctypeRef): Doctype {
    const registered = this.registry.getDoctype(this.slugOf(ref))
    if (registered) return registered
    return Doctype.fromObject(typeof ref === 'string' ? { name: ref } : ref)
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
    const doctype = this.#doctypeOf(slug)
    const state = this.getRecordState(slug, id)
    return runLocalTransition(parts, doctype, [slug, id], state, name, options)
  }
}
