import { computed, type ComputedRef } from 'vue'
import { idOf } from '../../../core/meta.ts'
import { workflowActionsOf } from '../../../core/records/available-actions.ts'
import type { ListState } from '../../../core/records/use-list.ts'
import type { ActionResult, ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import type { JsonObject } from '../../../schema/json.ts'
import type { Action } from '../../../schema/model/types.ts'
import { isAllowedIn, isLocked, stateOf } from '../../../schema/workflow.ts'
import { useUI } from '../../context.ts'
import type { RowEdit } from '../../table/types.ts'
import { useDesktop } from '../context.ts'
import type { ButtonElement } from '../types.ts'

export interface ListActions {
  /** The buttons for what can be done to all of the selected records. */
  bulkActions: ComputedRef<ButtonElement[]>
  /** Saves the cells that were edited in the table. */
  saveEdits: (edits: readonly RowEdit[]) => Promise<void>
}

/** Runs a list's changes: it asks first where it should, and reports the outcome in a toast. */
export function useListActions(list: ListState): ListActions {
  const { t } = useUI()
  const { confirm, toast, delegateAction, emitEvent } = useDesktop()

  const getMeta = (): ResolvedDoctypeMeta =>
    required(list.meta.value, 'A list that has records has loaded its doctype')
  const keyOf = (record: JsonObject): string => idOf(getMeta(), record)
  const selectedRecords = computed(() =>
    list.records.value.filter((record) => list.selected.value.includes(keyOf(record))),
  )

  /** Emits the action once for each record. Returns true if the host runs it itself. */
  function delegateEach(name: string, records: readonly JsonObject[]): boolean {
    let isDelegated = false
    for (const data of records) {
      const payload = { name, doctype: getMeta().slug, recordId: keyOf(data), data }
      if (delegateAction(payload)) isDelegated = true
    }
    return isDelegated
  }

  function report({ success, error }: ActionResult, successMessage: string): void {
    toast(error ?? successMessage, !success)
  }

  async function runOnSelected(name: string, label: string, question?: string): Promise<void> {
    const count = selectedRecords.value.length
    if (question && !(await confirm(question, label))) return

    const isDelegated = delegateEach(name === 'delete' ? 'DELETE' : name, selectedRecords.value)
    if (isDelegated) return

    const result = await list.runBulkAction(name)
    report(result, t('bulkDone', { action: label, count }))
  }

  /** An action on several records is always confirmed, even if it does not ask for that itself. */
  function questionFor(action: Action, count: number): string | undefined {
    if (typeof action.confirm === 'string') return action.confirm
    if (action.confirm || count > 1) return t('confirmBulk', { action: action.label, count })
    return undefined
  }

  const bulkActions = computed((): ButtonElement[] => {
    const meta = list.meta.value
    const records = selectedRecords.value
    const count = records.length
    if (!meta || meta.readOnly || count === 0) return []

    const workflowButtons = workflowActionsOf(meta)
      .filter((action) => records.every((record) => isAllowedIn(action, stateOf(meta, record))))
      .map((action): ButtonElement => ({
        type: 'button',
        label: action.label,
        action: () => runOnSelected(action.name, action.label, questionFor(action, count)),
      }))
    const deleteButton: ButtonElement = {
      type: 'button',
      kind: 'delete',
      variant: 'danger',
      show: meta.can.includes('delete') && !records.some((record) => isLocked(meta, record)),
      label: t('delete'),
      action: () => runOnSelected('delete', t('delete'), t('confirmBulkDelete', { count })),
    }
    return [...workflowButtons, deleteButton]
  })

  function emitSave({ row, values }: RowEdit): void {
    emitEvent('save', {
      doctype: getMeta().slug,
      recordId: keyOf(row),
      before: row,
      record: { ...row, ...values },
      changedFields: Object.keys(values).filter((name) => name !== '_titles'),
    })
  }

  async function saveEdits(edits: readonly RowEdit[]): Promise<void> {
    // A list saves at once and has no undo, so a paste over several records is confirmed first.
    if (edits.length > 1) {
      const question = t('confirmBulk', { action: t('save'), count: edits.length })
      if (!(await confirm(question, t('save')))) return
    }

    const editedRecords = edits.map(({ row, values }) => ({ ...row, ...values }))
    const isDelegated = delegateEach('SAVE', editedRecords)
    if (isDelegated) return

    const updates = edits.map(({ row, values }) => ({ id: keyOf(row), data: values }))
    const result = await list.update(updates)
    report(result, t('saved'))
    if (result.success) edits.forEach(emitSave)
  }

  return { bulkActions, saveEdits }
}
