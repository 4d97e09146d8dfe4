import type { Stonecrop } from '../../core/stonecrop.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { UI } from '../context.ts'
import type { DesktopContext } from './context.ts'
import type { DesktopMethods } from './types.ts'

/** Builds what `Desktop` provides to its content as `desktopMethods`. */
export function createMethods(
  stonecrop: Stonecrop,
  { route, navigate, openForms, confirm, delegateAction, toast }: DesktopContext,
  { t }: UI,
): DesktopMethods {
  /** Runs an action on a record of the current doctype, without going through its form. */
  async function dispatch(name: string, recordId: string, data: JsonObject): Promise<void> {
    const { doctype } = route.value
    const isDelegated = delegateAction({ name, doctype, recordId, data })
    if (isDelegated) return

    const isDelete = name === 'DELETE'
    const action = isDelete ? 'delete' : name
    const input = isDelete ? { id: recordId } : { id: recordId, data }
    const { error } = await stonecrop.dispatchAction(doctype, action, [input])
    if (error) toast(error, true)
  }

  return {
    navigateToDoctype(doctype) {
      return navigate({ view: 'records', doctype })
    },

    openRecord(recordId, doctype = route.value.doctype) {
      return navigate({ view: 'record', doctype, recordId })
    },

    createNewRecord(doctype = route.value.doctype) {
      return navigate({ view: 'record', doctype, recordId: 'new', isNew: true })
    },

    async handleDelete(recordId = route.value.recordId) {
      const [form] = openForms
      if (form?.snapshot().recordId === recordId) {
        await form.run('delete')
        return
      }
      const isConfirmed = await confirm(t('confirmDelete', { name: recordId }), t('delete'))
      if (isConfirmed) await dispatch('DELETE', recordId, {})
    },

    emitAction(name, data) {
      const [form] = openForms
      if (form && !data) form.run(name)
      else dispatch(name, route.value.recordId, data ?? {})
    },
  }
}
