import { computed, type ComputedRef, type Ref } from 'vue'
import { titleOf } from '../../../core/meta.ts'
import type { RecordState } from '../../../core/records/use-record.ts'
import { useUI } from '../../context.ts'
import type { OpenForm } from '../context.ts'
import type { ActionElements, ButtonElement, Command, ElementAction } from '../types.ts'
import { useActionRunner, type ActionRunner, type LeaveForm } from './use-action-runner.ts'

export interface RecordActions extends OpenForm, Pick<ActionRunner, 'refusal'> {
  /** The record's title, once its doctype has loaded. */
  title: ComputedRef<string | undefined>
  /** The buttons and the menu for the page's header. */
  elements: ComputedRef<ActionElements[]>
  /** Says that there are unsaved changes, or else what was done last. */
  status: ComputedRef<string>
}

/** Further actions of the workflow go into the menu. */
const MAX_ACTION_BUTTONS = 3

/**
 * Offers a record's actions, as buttons in its header and as commands in the palette.
 *
 * @param element the element around the form
 */
export function useRecordActions(
  form: RecordState,
  element: Readonly<Ref<HTMLElement | null>>,
  leaveForm: LeaveForm,
): RecordActions {
  const { t } = useUI()
  const { meta, stored, isDirty } = form

  const title = computed(() => {
    if (!meta.value) return undefined
    if (meta.value.singleton) return meta.value.label
    if (stored.value) return titleOf(meta.value, stored.value)
    return t('newRecord', { label: meta.value.label })
  })
  const runner = useActionRunner({ form, element, title, leaveForm })
  const { run, snapshot, refusal, successMessage } = runner
  const status = computed(() => (isDirty.value ? t('unsaved') : successMessage.value))

  const saveAction = computed((): ElementAction => ({
    label: t('save'),
    show: form.canSave.value,
    action: () => run('save'),
  }))
  const workflowActions = computed((): ElementAction[] =>
    form.actions.value.map(({ name, label }) => ({ label, action: () => run(name) })),
  )
  const buttonActions = computed(() => workflowActions.value.slice(0, MAX_ACTION_BUTTONS))
  const menuActions = computed((): ElementAction[] => [
    ...workflowActions.value.slice(MAX_ACTION_BUTTONS),
    { label: t('discard'), show: isDirty.value, action: form.discard },
    {
      label: t('delete'),
      show: form.canDelete.value,
      variant: 'danger',
      action: () => run('delete'),
    },
  ])

  const elements = computed((): ActionElements[] => [
    { type: 'dropdown', label: t('more'), actions: menuActions.value },
    ...buttonActions.value.map((action): ButtonElement => ({ ...action, type: 'button' })),
    { ...saveAction.value, type: 'button', kind: 'save', variant: 'primary' },
  ])

  function commands(): Command[] {
    const actions = [saveAction.value, ...buttonActions.value, ...menuActions.value]
    return actions
      .filter(({ show }) => show !== false)
      .map(({ label, action }) => ({ title: label, description: title.value, action }))
  }

  return { title, refusal, status, elements, run, snapshot, commands, isDirty: () => isDirty.value }
}
