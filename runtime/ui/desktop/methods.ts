import type { Stonecrop } from '../../core/stonecrop.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { UI } from '../context.ts'
import type { DesktopContext } from './context.ts'
import type { DesktopMethods } from './types.ts'

export function createMethods(
  stonecrop: Stonecrop,
  { place, go, forms, confirm, delegate, toast }: DesktopContext,
  { t }: UI,
): DesktopMethods {
  async function act(name: string, recordId: string, data: JsonObject): Promise<void> {
    const { doctype } = place.value
    if (delegate({ name, doctype, recordId, data })) return
    const { error } = await stonecrop.dispatchAction(doctype, name === 'DELETE' ? 'delete' : name, [
      { id: recordId, ...(name !== 'DELETE' && { data }) },
    ])
    if (error) toast(error, true)
  }
  return {
    navigateToDoctype: (doctype) => go({ view: 'records', doctype }),
    openRecord: (recordId, doctype = place.value.doctype) =>
      go({ view: 'record', doctype, recordId }),
    createNewRecord: (doctype = place.value.doctype) =>
      go({ view: 'record', doctype, recordId: 'new', isNew: true }),
    async handleDelete(recordId = place.value.recordId) {
      if (forms[0]?.snapshot().recordId === recordId) await forms[0].run('delete')
      else if (await confirm(t('confirmDelete', { name: recordId }), t('delete')))
        await act('DELETE', recordId, {})
    },
    emitAction: (name, data) =>
      void (forms[0] && !data ? forms[0].run(name) : act(name, place.value.recordId, data ?? {})),
  }
}
