import { computed, getCurrentInstance, inject, onServerPrefetch, ref, shallowRef, type ComputedRef, type Ref, type WritableComputedRef } from 'vue'
import type { JsonObject } from '../schema/json.ts'
import { Doctype, type DoctypeConfig } from './doctype.ts'
import { joinKeys } from './hst.ts'
import { STONECROP_KEY } from './plugin.ts'
import type { Stonecrop } from './stonecrop.ts'

export interface UseStonecropOptions {
  /** A doctype, its plain JSON, or a slug that is loaded through the registry. */
  doctype: Doctype | DoctypeConfig | string
  /** Leave it out for a new record. */
  recordId?: string
}

export interface HSTChange {
  fieldname: string
  value: unknown
  /** Default: the path of `fieldname` in this record. */
  path?: string
}

export interface StonecropBase {
  stonecrop: Ref<Stonecrop>
}

export interface StonecropRecordState extends StonecropBase {
  /** The record in the state tree. */
  formData: WritableComputedRef<JsonObject>
  resolvedDoctype: Ref<Doctype | undefined>
  isLoading: ComputedRef<boolean>
  error: Ref<Error | null>
  provideHSTPath: (fieldname: string, recordId?: string) => string
  handleHSTChange: (change: HSTChange) => void
}

function useRecordState(instance: Stonecrop, { doctype, recordId }: UseStonecropOptions): Omit<StonecropRecordState, 'stonecrop'> {
  const { registry } = instance
  const store = instance.getStore()
  const resolvedDoctype = shallowRef(typeof doctype === 'string' ? registry.getDoctype(doctype) : Doctype.fromObject(doctype))
  const error = shallowRef<Error | null>(null)
  const isPending = ref(true)
  const keysOf = (id = recordId ?? 'new'): string[] => [resolvedDoctype.value?.slug ?? String(doctype), id]
  const provideHSTPath = (fieldname: string, id?: string): string => `${joinKeys(keysOf(id))}.${fieldname}`

  async function load(): Promise<void> {
    resolvedDoctype.value ??= await registry.loadDoctype(String(doctype))
    if (!resolvedDoctype.value) throw new Error(`There is no doctype "${doctype}".`)
    registry.addDoctype(resolvedDoctype.value)
    if (recordId !== undefined && !store.has(keysOf())) await instance.getRecord(resolvedDoctype.value, recordId)
  }
  const loading = load().catch(cause => error.value = cause).finally(() => isPending.value = false)
  if (getCurrentInstance()) onServerPrefetch(() => loading)

  return {
    resolvedDoctype,
    error,
    provideHSTPath,
    // What the server has rendered is in the tree already, so the browser must not start by showing it as loading.
    isLoading: computed(() => isPending.value && !store.has(keysOf()) && (recordId !== undefined || !resolvedDoctype.value)),
    formData: computed({ get: () => store.get(keysOf()) as JsonObject | undefined ?? {}, set: record => store.set(keysOf(), record) }),
    handleHSTChange: ({ fieldname, value, path = provideHSTPath(fieldname) }) => store.set(path, value),
  }
}

/**
 * The app's Stonecrop instance and, given a doctype, one record of it in the state tree.
 *
 * @example const { formData } = useStonecrop({ doctype: 'task', recordId: route.params.id })
 */
export function useStonecrop(): StonecropBase
export function useStonecrop(options: UseStonecropOptions): StonecropRecordState
export function useStonecrop(options?: UseStonecropOptions): StonecropBase {
  const instance = inject(STONECROP_KEY, undefined)
  if (!instance) throw new Error('Stonecrop is not installed. Add the nuxt-stonecrop module, or call app.use(StonecropPlugin).')
  return { stonecrop: shallowRef(instance), ...options && useRecordState(instance, options) }
}
