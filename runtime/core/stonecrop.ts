import { reactive } from 'vue'
import type { ActionResult, DataClient, DoctypeRef } from '../schema/api.ts'
import type { JsonObject } from '../schema/json.ts'
import { toSlug } from '../schema/naming.ts'
import { createHST, type HST } from './hst.ts'
import type { Registry } from './registry.ts'

/** Joins the registry, the state tree and the data client. Records lie in the tree at `slug.id`. */
export class Stonecrop {
  readonly registry: Registry
  readonly #store: HST
  #client: DataClient | undefined

  /** @param state the reactive object that the tree lives in */
  constructor(registry: Registry, state: object = reactive({})) {
    this.registry = registry
    this.#store = createHST(state)
  }

  getStore(): HST {
    return this.#store
  }

  setClient(client: DataClient): void {
    this.#client = client
  }

  getClient(): DataClient | undefined {
    return this.#client
  }

  addRecord(doctype: DoctypeRef, id: string, record: object): void {
    this.#store.set([this.#slugOf(doctype), id], record)
  }

  getRecordById(doctype: DoctypeRef, id: string): HST | undefined {
    const path = [this.#slugOf(doctype), id]
    return this.#store.has(path) ? this.#store.getNode(path) : undefined
  }

  /** Fetches a record into the tree. */
  async getRecord(doctype: DoctypeRef, id: string): Promise<JsonObject | null> {
    const record = await this.#requireClient().getRecord(doctype, id)
    if (record) this.addRecord(doctype, id, record)
    return record as JsonObject | null
  }

  /** Fetches the first page of records into the tree. */
  async getRecords(doctype: DoctypeRef): Promise<JsonObject[]> {
    const records = await this.#requireClient().getRecords(doctype) as JsonObject[]
    for (const record of records) this.addRecord(doctype, String(record._id ?? record.id), record)
    return records
  }

  async dispatchAction(doctype: DoctypeRef, action: string, args?: unknown): Promise<ActionResult> {
    const name = typeof doctype === 'string' ? doctype : doctype.name
    const known = await this.registry.loadDoctype(name)
    if (!known) return { success: false, data: null, error: `There is no doctype "${name}" in the registry.`, code: 'NOT_FOUND' }
    return this.#requireClient().runAction({ name: known.name, slug: known.slug }, action, args)
  }

  #slugOf(doctype: DoctypeRef): string {
    const name = typeof doctype === 'string' ? doctype : doctype.slug ?? doctype.name
    return this.registry.getDoctype(name)?.slug ?? toSlug(name)
  }

  #requireClient(): DataClient {
    if (!this.#client) throw new Error('Stonecrop has no data client. Call setClient(), or in a Nuxt plugin useStonecropSetup().registerClient().')
    return this.#client
  }
}
