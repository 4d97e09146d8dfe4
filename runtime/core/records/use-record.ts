import {
  computed,
  getCurrentInstance,
  onScopeDispose,
  type ComputedRef,
  type MaybeRefOrGetter,
  type Ref,
  type WritableComputedRef,
} from 'vue'
import type { ActionResult, ResolvedDoctypeMeta } from '../../schema/api.ts'
import type { FieldErrors } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { DoctypeName, DoctypeRecord, FieldName } from '../../schema/record.ts'
import { requireStonecrop } from '../plugin.ts'
import { useUndoShortcuts } from '../undo-shortcuts.ts'
import type { NamedAction } from './available-actions.ts'
import type { Conflict } from './draft.ts'
import { useActionRunner } from './record-parts/use-action-runner.ts'
import { useAvailableActions } from './record-parts/use-available-actions.ts'
import { useConflicts } from './record-parts/use-conflicts.ts'
import { useDraft } from './record-parts/use-draft.ts'
import { useLiveUpdates } from './record-parts/use-live-updates.ts'
import { useLoading } from './record-parts/use-loading.ts'
import { useTreeUpdates } from './record-parts/use-tree-updates.ts'
import { useValidation } from './record-parts/use-validation.ts'
import { UNSAVED_PREFIX } from './source.ts'
import { awaitable, type Awaitable, type Load } from './use-load.ts'

/** What `useStonecropRecord` returns. */
export interface RecordState<Row = JsonObject> extends Omit<Load<unknown>, 'data'> {
  /** The record's doctype, once it is loaded. */
  meta: ComputedRef<ResolvedDoctypeMeta | undefined>
  /** The record's id, which is undefined until a new record is saved. */
  id: ComputedRef<string | undefined>
  /** The record as the server last gave it. */
  stored: ComputedRef<Row | undefined>
  /**
   * The record with the user's edits and live formulas. It is frozen: change it with `set`, or by
   * assigning a changed copy, as `v-model:data` does.
   */
  record: WritableComputedRef<Readonly<Partial<Row>>>
  /** Edits one value, by a path such as `notes` or `items.0.qty`. */
  set: <Name extends FieldName<Row>>(path: Name | `${Name}.${string}`, value: unknown) => void
  /** The fields and child tables that the user has changed. */
  changedFields: ComputedRef<FieldName<Row>[]>
  isDirty: ComputedRef<boolean>
  /** Messages by path: what is invalid now, and what the server refused and is still unchanged. */
  errors: ComputedRef<FieldErrors>
  /**
   * After a `CONFLICT`, the values that somebody else has changed too. The user's own values are
   * still in `record`, and the next save stores them.
   */
  conflicts: Readonly<Ref<readonly Conflict[]>>
  /** Settles one of the `conflicts`. It changes only `record`, which must then be saved. */
  resolveConflict: (path: string, keep: 'mine' | 'theirs') => void
  /** The workflow's actions that the user may run now. */
  actions: ComputedRef<NamedAction[]>
  canSave: ComputedRef<boolean>
  canDelete: ComputedRef<boolean>
  /** Whether a save or another action is running. */
  isBusy: Readonly<Ref<boolean>>
  /** Sends the edits. It does not throw: a failure is in the result. */
  save: () => Promise<ActionResult>
  /** Runs `delete`, or an action of the workflow, which saves any edits too. */
  run: (action: string) => Promise<ActionResult>
  /** Drops the user's edits. */
  discard: () => void
}

/**
 * One record, for a form: its edits, formulas, errors, conflicts and actions. With no id, it is a
 * new record. The result can be used at once, or awaited until the record is loaded.
 *
 * @param options.values what a new record starts with
 * @param options.live whether to follow other people's changes, as a component does by default
 * @example
 * const { record, set, errors, save } = await useStonecropRecord('Sales Order', () => props.id)
 * set('items.0.qty', 2)
 * const { success } = await save()
 */
export function useStonecropRecord<Name extends DoctypeName>(
  doctype: MaybeRefOrGetter<Name>,
  recordId?: MaybeRefOrGetter<string | number | undefined>,
  options: { values?: Partial<DoctypeRecord<Name>>; live?: boolean } = {},
): Awaitable<RecordState<DoctypeRecord<Name>>> {
  const stonecrop = requireStonecrop()
  const draft = useDraft(stonecrop, options)
  const loading = useLoading(stonecrop, draft, doctype, recordId)
  const validation = useValidation(draft)
  const conflicts = useConflicts(stonecrop, draft)
  const availableActions = useAvailableActions(draft)
  const runner = useActionRunner(stonecrop, draft, loading, validation)
  useLiveUpdates(stonecrop, draft, loading, runner, options)
  useTreeUpdates(stonecrop, draft, runner)

  // With no record open, the scope matches nothing. An undefined scope would undo any record.
  const undoScope = (): string[] => draft.current.value?.keys ?? [UNSAVED_PREFIX]
  if (getCurrentInstance()) useUndoShortcuts(stonecrop.operationLog, undoScope)
  onScopeDispose(draft.release, true)

  const state: RecordState = {
    meta: draft.meta,
    id: computed(() => draft.current.value?.id),
    stored: computed(() => draft.current.value?.stored),
    record: draft.record,
    set: draft.set,
    changedFields: draft.changedFields,
    isDirty: draft.isDirty,
    discard: draft.discard,
    error: loading.error,
    isLoading: loading.isLoading,
    refresh: loading.refresh,
    errors: validation.errors,
    ...conflicts,
    ...availableActions,
    isBusy: runner.isBusy,
    run: runner.run,
    save: () => runner.run('save'),
  }
  return awaitable(state as unknown as RecordState<DoctypeRecord<Name>>, loading.loaded)
}
