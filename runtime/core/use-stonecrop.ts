import {
  computed,
  getCurrentInstance,
  onServerPrefetch,
  ref,
  shallowRef,
  type ComputedRef,
  type Ref,
  type ShallowRef,
  type WritableComputedRef,
} from 'vue'
import { StonecropError } from '../schema/errors.ts'
import type { JsonObject } from '../schema/json.ts'
import { Doctype, type DoctypeConfig } from './doctype.ts'
import type { OperationLog } from './operation-log.ts'
import { joinKeys } from './paths.ts'
import { requireStonecrop } from './plugin.ts'
import { setFields } from './set-fields.ts'
import type { Stonecrop } from './stonecrop.ts'
import { useUndoShortcuts } from './undo-shortcuts.ts'

/** The record that `useStonecrop` binds to the state tree. */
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
  stonecrop: ShallowRef<Stonecrop>
  operationLog: OperationLog
}

export interface StonecropRecordState extends StonecropBase {
  /** The record in the state tree. */
  formData: WritableComputedRef<JsonObject>
  /** The doctype, once it is loaded. */
  resolvedDoctype: ShallowRef<Doctype | undefined>
  isLoading: ComputedRef<boolean>
  error: Ref<Error | null>
  /** The path of one of the record's fields in the state tree. */
  provideHSTPath: (fieldname: string, recordId?: string) => string
  /** Writes one field to the state tree. */
  handleHSTChange: (change: HSTChange) => void
}

/** The id under which a record lies in the tree if it was given none. */
const NEW_RECORD_ID = 'new'

/** The doctype, if it is known without loading anything. */
function findDoctype(
  instance: Stonecrop,
  doctype: UseStonecropOptions['doctype'],
): Doctype | undefined {
  if (typeof doctype !== 'string') return Doctype.fromObject(doctype)
  const slug = instance.findMeta(doctype)?.slug ?? doctype
  return instance.registry.getDoctype(slug)
}

function useRecordState(
  instance: Stonecrop,
  { doctype, recordId }: UseStonecropOptions,
): Omit<StonecropRecordState, keyof StonecropBase> {
  const { registry, operationLog } = instance
  const store = instance.getStore()
  const resolvedDoctype = shallowRef(findDoctype(instance, doctype))
  const error = shallowRef<Error | null>(null)
  const isPending = ref(true)

  function recordKeys(id = recordId ?? NEW_RECORD_ID): string[] {
    const slug = resolvedDoctype.value?.slug ?? instance.slugOf(String(doctype))
    return [slug, id]
  }

  function provideHSTPath(fieldname: string, id?: string): string {
    return `${joinKeys(recordKeys(id))}.${fieldname}`
  }

  function handleHSTChange({
    fieldname,
    value,
    path = provideHSTPath(fieldname),
  }: HSTChange): void {
    store.set(path, value)
  }

  const readRecord = (): JsonObject => store.get<JsonObject>(recordKeys()) ?? {}
  const writeField = (name: string, value: unknown): void =>
    store.set([...recordKeys(), name], value)
  const formData = computed({
    get: readRecord,
    set: (next) => setFields(operationLog, writeField, readRecord(), next),
  })

  async function load(): Promise<void> {
    resolvedDoctype.value ??= await registry.loadDoctype(String(doctype))
    const found = resolvedDoctype.value
    if (!found) throw new StonecropError('NOT_FOUND', `There is no doctype "${doctype}".`)
    registry.addDoctype(found)

    if (store.has(recordKeys())) return
    if (recordId === undefined) {
      instance.addRecord(found, NEW_RECORD_ID, {})
      return
    }
    const record = await instance.getRecord(found, recordId)
    if (!record) throw new StonecropError('NOT_FOUND', `There is no ${found.label} "${recordId}".`)
  }

  const loading = load()
    .catch((cause) => {
      error.value = cause
    })
    .finally(() => {
      isPending.value = false
    })
  if (getCurrentInstance()) {
    onServerPrefetch(() => loading)
    useUndoShortcuts(operationLog, () => recordKeys())
  }

  // A record that the server has rendered is in the tree already. The browser must not start by
  // showing it as loading.
  const isInTree = (): boolean => resolvedDoctype.value !== undefined && store.has(recordKeys())
  const isLoading = computed(() => isPending.value && !isInTree())

  return { resolvedDoctype, error, provideHSTPath, isLoading, formData, handleHSTChange }
}

/**
 * Gives the app's Stonecrop instance and its log. With a doctype, it also binds one record to the
 * state tree. It does not save the record: for that, see `useStonecropRecord`.
 *
 * @example const { formData } = useStonecrop({ doctype: 'task', recordId: route.params.id })
 */
export function useStonecrop(): StonecropBase
export function useStonecrop(options: UseStonecropOptions): StonecropRecordState
export function useStonecrop(options?: UseStonecropOptions): StonecropBase {
  const instance = requireStonecrop()
  const base = { stonecrop: shallowRef(instance), operationLog: instance.operationLog }
  if (options) return { ...base, ...useRecordState(instance, options) }
  if (getCurrentInstance()) useUndoShortcuts(instance.operationLog, () => undefined)
  return base
}
