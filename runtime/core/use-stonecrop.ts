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
import { isSameJson, own, type JsonObject } from '../schema/json.ts'
import { Doctype, type DoctypeConfig } from './doctype.ts'
import type { OperationLog } from './operation-log.ts'
import { joinKeys } from './paths.ts'
import { requireStonecrop } from './plugin.ts'
import type { Stonecrop } from './stonecrop.ts'
import { useUndoShortcuts } from './undo-shortcuts.ts'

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
  resolvedDoctype: ShallowRef<Doctype | undefined>
  isLoading: ComputedRef<boolean>
  error: Ref<Error | null>
  provideHSTPath: (fieldname: string, recordId?: string) => string
  handleHSTChange: (change: HSTChange) => void
}

/** Sets the fields that differ. Several at once are one step of the log, and one alone may be typing. */
export function setFields(
  { operationLog: log }: Stonecrop,
  write: (name: string, value: unknown) => void,
  current: JsonObject,
  next: JsonObject,
): void {
  const changed = Object.entries(next).filter(
    ([name, value]) =>
      value !== own(current, name) &&
      (Array.isArray(value) || !isSameJson(value, own(current, name))),
  )
  const writeAll = (): void => changed.forEach(([name, value]) => write(name, value))
  if (changed.length > 1) log.batch(writeAll)
  else writeAll()
}

function useRecordState(
  instance: Stonecrop,
  { doctype, recordId }: UseStonecropOptions,
): Omit<StonecropRecordState, keyof StonecropBase> {
  const { registry } = instance
  const store = instance.getStore()
  const resolvedDoctype = shallowRef(
    typeof doctype === 'string'
      ? registry.getDoctype(instance.findMeta(doctype)?.slug ?? doctype)
      : Doctype.fromObject(doctype),
  )
  const error = shallowRef<Error | null>(null)
  const isPending = ref(true)
  const keysOf = (id = recordId ?? 'new'): string[] => [
    resolvedDoctype.value?.slug ?? instance.slugOf(String(doctype)),
    id,
  ]
  const provideHSTPath = (fieldname: string, id?: string): string =>
    `${joinKeys(keysOf(id))}.${fieldname}`
  const read = (): JsonObject => store.get<JsonObject>(keysOf()) ?? {}

  async function load(): Promise<void> {
    resolvedDoctype.value ??= await registry.loadDoctype(String(doctype))
    if (!resolvedDoctype.value)
      throw new StonecropError('NOT_FOUND', `There is no doctype "${doctype}".`)
    registry.addDoctype(resolvedDoctype.value)
    if (store.has(keysOf())) return
    if (recordId === undefined) instance.addRecord(resolvedDoctype.value, 'new', {})
    else if (!(await instance.getRecord(resolvedDoctype.value, recordId)))
      throw new StonecropError(
        'NOT_FOUND',
        `There is no ${resolvedDoctype.value.label} "${recordId}".`,
      )
  }
  const loading = load()
    .catch((cause) => (error.value = cause))
    .finally(() => (isPending.value = false))
  if (getCurrentInstance()) {
    onServerPrefetch(() => loading)
    useUndoShortcuts(instance.operationLog, () => keysOf())
  }

  return {
    resolvedDoctype,
    error,
    provideHSTPath,
    // What the server has rendered is in the tree already, so the browser must not start by showing it as loading.
    isLoading: computed(() => isPending.value && (!resolvedDoctype.value || !store.has(keysOf()))),
    formData: computed({
      get: read,
      set: (record) =>
        setFields(instance, (name, value) => store.set([...keysOf(), name], value), read(), record),
    }),
    handleHSTChange: ({ fieldname, value, path = provideHSTPath(fieldname) }) =>
      store.set(path, value),
  }
}

/**
 * The app's Stonecrop instance and its log and, given a doctype, one record of it in the state tree.
 *
 * @example const { formData } = useStonecrop({ doctype: 'task', recordId: route.params.id })
 */
export function useStonecrop(): StonecropBase
export function useStonecrop(options: UseStonecropOptions): StonecropRecordState
export function useStonecrop(options?: UseStonecropOptions): StonecropBase {
  const instance = requireStonecrop()
  if (!options && getCurrentInstance()) useUndoShortcuts(instance.operationLog, () => undefined)
  return {
    stonecrop: shallowRef(instance),
    operationLog: instance.operationLog,
    ...(options && useRecordState(instance, options)),
  }
}
