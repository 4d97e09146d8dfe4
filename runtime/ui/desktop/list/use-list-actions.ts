import { computed, type ComputedRef } from 'vue'
import { idOf } from '../../../core/meta.ts'
import { workflowActionsOf } from '../../../core/records/available-actions.ts'
import type { ListState } from '../../../core/records/use-list.ts'
import type { ActionResult } from '../../../schema/api.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { isAllowedIn, isLocked, stateOf } from '../../../schema/workflow.ts'
import { useUI } from '../../context.ts'
import type { RowEdit } from '../../table/types.ts'
import { useDesktop } from '../context.ts'
import type { ActionElements } from '../types.ts'

/** What can be done to the selected records, and the saving of edited cells. */
export function useListActions({ meta, records, selected, runBulkAction, update }: ListState): {
  bulk: ComputedRef<ActionElements[]>
  saveEdits: (edits: readonly RowEdit[]) => Promise<void>
} {
  const { t } = useUI()
  const { confirm, toast, delegate, tell } = useDesktop()
  const rows = computed(() =>
    records.value.filter((record) => selected.value.includes(idOf(meta.value!, record))),
  )
  const isDelegated = (name: string, all: JsonObject[]): boolean =>
    all
      .map((data) =>
        delegate({ name, doctype: meta.value!.slug, recordId: idOf(meta.value!, data), data }),
      )
      .includes(true)
  const report = ({ success, error }: ActionResult, done: string): void =>
    toast(error ?? done, !success)

  async function run(name: string, action: string, question: string | undefined): Promise<void> {
    const count = rows.value.length
    if (
      (question && !(await confirm(question, action))) ||
      isDelegated(name === 'delete' ? 'DELETE' : name, rows.value)
    )
      return
    report(await runBulkAction(name), t('bulkDone', { action, count }))
  }

  return {
    bulk: computed(() => {
      const [doctype, count] = [meta.value, rows.value.length]
      if (!doctype || doctype.readOnly || count === 0) return []
      const actions = workflowActionsOf(doctype).filter((action) =>
        rows.value.every((row) => isAllowedIn(action, stateOf(doctype, row))),
      )
      const canDelete =
        doctype.can.includes('delete') && !rows.value.some((row) => isLocked(doctype, row))
      return [
        ...actions.map(({ name, label, confirm: asks }): ActionElements => ({
          type: 'button',
          label,
          action: () =>
            run(
              name,
              label,
              typeof asks === 'string'
                ? asks
                : asks || count > 1
                  ? t('confirmBulk', { action: label, count })
                  : undefined,
            ),
        })),
        {
          type: 'button',
          kind: 'delete',
          variant: 'danger',
          show: canDelete,
          label: t('delete'),
          action: () => run('delete', t('delete'), t('confirmBulkDelete', { count })),
        },
      ]
    }),
    async saveEdits(edits) {
      // A list saves at once and has no undo, so a paste over many records is asked about.
      if (
        edits.length > 1 &&
        !(await confirm(t('confirmBulk', { action: t('save'), count: edits.length }), t('save')))
      )
        return
      if (
        isDelegated(
          'SAVE',
          edits.map(({ row, values }) => ({ ...row, ...values })),
        )
      )
        return
      const result = await update(
        edits.map(({ row, values }) => ({ id: idOf(meta.value!, row), data: values })),
      )
      report(result, t('saved'))
      for (const { row, values } of result.success ? edits : []) {
        tell('save', {
          doctype: meta.value!.slug,
          recordId: idOf(meta.value!, row),
          before: row,
          record: { ...row, ...values },
          changedFields: Object.keys(values).filter((name) => name !== '_titles'),
        })
      }
    },
  }
}
