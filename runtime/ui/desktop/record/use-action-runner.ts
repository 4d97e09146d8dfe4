import { nextTick, shallowRef, watch, type Ref } from 'vue'
import type { RecordState } from '../../../core/records/use-record.ts'
import type { ActionResult } from '../../../schema/api.ts'
import type { Action } from '../../../schema/model/types.ts'
import { lookupKey } from '../../../schema/naming.ts'
import { useUI } from '../../context.ts'
import { revealFirstError } from '../../focus.ts'
import { useDesktop, type OpenForm } from '../context.ts'

/** Called with the id of a record that has been created, or with none after a delete. */
export type LeaveForm = (createdId: string | undefined) => Promise<void>

export interface ActionRunnerOptions {
  form: RecordState
  /** The element around the form. */
  element: Readonly<Ref<HTMLElement | null>>
  title: Readonly<Ref<string | undefined>>
  leaveForm: LeaveForm
}

export interface ActionRunner extends Pick<OpenForm, 'run' | 'snapshot'> {
  /** Why the last action was refused. */
  refusal: Readonly<Ref<string | undefined>>
  /** Says what the last action that succeeded has done. */
  successMessage: Readonly<Ref<string>>
}

/** The `action` event spells these two in capitals, and a host may ask for them that way too. */
function normalizeName(name: string): string {
  return name === 'SAVE' || name === 'DELETE' ? name.toLowerCase() : name
}

/** Runs an action on a record's form, from the confirmation to the navigation that follows it. */
export function useActionRunner(options: ActionRunnerOptions): ActionRunner {
  const { form, element, title, leaveForm } = options
  const { meta, id, stored, record } = form
  const { t } = useUI()
  const { confirm, delegateAction, emitEvent, removeSheet } = useDesktop()
  const refusal = shallowRef<string>()
  const successMessage = shallowRef('')

  function clearMessages(): void {
    refusal.value = undefined
    successMessage.value = ''
  }
  watch(id, clearMessages, { flush: 'sync' })
  watch(
    () => Object.keys(form.errors.value).length,
    (errorCount) => {
      if (errorCount === 0) refusal.value = undefined
    },
  )

  function snapshot(): ReturnType<OpenForm['snapshot']> {
    return { doctype: meta.value?.slug ?? '', recordId: id.value ?? 'new', data: record.value }
  }

  /**
   * An editor may hold input that is not in the record, such as broken JSON or a file that is still
   * being uploaded. This points the user to any such input, and returns true if there is none.
   */
  function checkEditors(): boolean {
    const invalid = element.value?.querySelector<HTMLTextAreaElement>('textarea:invalid')
    if (invalid) {
      invalid.dispatchEvent(new Event('reveal', { bubbles: true }))
      nextTick(() => invalid.focus())
    }
    const upload = element.value?.querySelector('.sc-attachments [aria-busy=true]')
    if (upload) refusal.value = t('waitForUpload')
    return !invalid && !upload
  }

  function questionFor(name: string, action: Action | undefined): string | undefined {
    if (name === 'delete') return t('confirmDelete', { name: title.value })
    if (action?.confirm === true) return t('confirmAction', { action: action.label })
    return action?.confirm || undefined
  }

  async function showRefusal({ error, code }: ActionResult): Promise<void> {
    const isShownAsConflicts = code === 'CONFLICT' && form.conflicts.value.length > 0
    refusal.value = isShownAsConflicts ? undefined : (error ?? undefined)
    await nextTick()
    if (element.value) revealFirstError(element.value)
  }

  async function submit(
    doctype: string,
    name: string,
    action: Action | undefined,
  ): Promise<boolean> {
    const before = stored.value
    const idBefore = id.value
    const changedFields = form.changedFields.value

    const result = await form.run(name)
    if (!result.success) {
      await showRefusal(result)
      return false
    }
    refusal.value = undefined
    successMessage.value = action ? t('actionDone', { action: action.label }) : t('saved')

    if (name === 'delete') {
      if (idBefore !== undefined) removeSheet(doctype, idBefore)
      await leaveForm(undefined)
      return true
    }

    const wasNew = !before
    const hasSavedChanges = before !== stored.value && (wasNew || changedFields.length > 0)
    if (hasSavedChanges) {
      emitEvent('save', {
        doctype,
        recordId: id.value,
        record: record.value,
        before,
        changedFields,
      })
    }
    if (wasNew) await leaveForm(id.value)
    return true
  }

  async function run(input: string): Promise<boolean> {
    const action = form.actions.value.find(({ name }) => lookupKey(name) === lookupKey(input))
    const name = action?.name ?? normalizeName(input)
    if (!meta.value) return false
    if (name === 'save' && !form.canSave.value) return false
    if (name !== 'delete' && !checkEditors()) return false

    const question = questionFor(name, action)
    if (question && !(await confirm(question, action?.label ?? t('delete')))) return false

    const isDelegated = delegateAction({ ...snapshot(), name: action ? name : name.toUpperCase() })
    if (isDelegated) return true
    return submit(meta.value.slug, name, action)
  }

  return { run, snapshot, refusal, successMessage }
}
