import {
  computed,
  nextTick,
  shallowRef,
  watch,
  type ComputedRef,
  type Ref,
  type ShallowRef,
} from 'vue'
import { titleOf } from '../../../core/meta.ts'
import type { RecordState } from '../../../core/records/use-record.ts'
import { lookupKey } from '../../../schema/naming.ts'
import { useUI } from '../../context.ts'
import { revealFirstError } from '../../focus.ts'
import { useDesktop, type OpenForm } from '../context.ts'
import type { ActionElements } from '../types.ts'

export interface RecordActions extends OpenForm {
  title: ComputedRef<string | undefined>
  elements: ComputedRef<ActionElements[]>
  /** Why the last action was refused. */
  refusal: ShallowRef<string | undefined>
  status: ComputedRef<string>
}

const MOST_BUTTONS = 3

/**
 * What a record's buttons, its shortcut and the palette do.
 *
 * @param moveOn is called when the record has come to be, or ceased to
 */
export function useRecordActions(
  form: RecordState,
  element: Readonly<Ref<HTMLElement | null>>,
  moveOn: (id: string | undefined) => unknown,
): RecordActions {
  const { t } = useUI()
  const { confirm, delegate, tell, setSheet } = useDesktop()
  const { meta, id, stored, record, isDirty } = form
  const [refusal, done] = [shallowRef<string>(), shallowRef('')]
  const title = computed(
    () =>
      meta.value &&
      (meta.value.singleton
        ? meta.value.label
        : stored.value
          ? titleOf(meta.value, stored.value)
          : t('newRecord', { label: meta.value.label })),
  )
  const snapshot: OpenForm['snapshot'] = () => ({
    doctype: meta.value?.slug ?? '',
    recordId: id.value ?? 'new',
    data: record.value,
  })
  watch(id, () => ([refusal.value, done.value] = [undefined, '']), { flush: 'sync' })
  watch(
    () => Object.keys(form.errors.value).length,
    (count) => count === 0 && (refusal.value = undefined),
  )

  /** An editor may hold text that is not in the record, such as broken JSON, or a file that is still on its way. */
  function isComplete(): boolean {
    const invalid = element.value?.querySelector<HTMLTextAreaElement>('textarea:invalid')
    invalid?.dispatchEvent(new Event('reveal', { bubbles: true }))
    nextTick(() => invalid?.focus())
    const isUploading = Boolean(element.value?.querySelector('.sc-attachments [aria-busy=true]'))
    if (isUploading) refusal.value = t('waitForUpload')
    return !invalid && !isUploading
  }

  async function run(written: string): Promise<boolean> {
    const action = form.actions.value.find(({ name }) => lookupKey(name) === lookupKey(written))
    const name =
      action?.name ?? (['SAVE', 'DELETE'].includes(written) ? written.toLowerCase() : written)
    if (
      !meta.value ||
      (name === 'save' && !form.canSave.value) ||
      (name !== 'delete' && !isComplete())
    )
      return false
    const question =
      name === 'delete'
        ? t('confirmDelete', { name: title.value })
        : action?.confirm === true
          ? t('confirmAction', { action: action.label })
          : action?.confirm
    if (question && !(await confirm(question, action?.label ?? t('delete')))) return false
    if (delegate({ ...snapshot(), name: action ? name : name.toUpperCase() })) return true

    const [doctype, before, earlierId, changedFields] = [
      meta.value.slug,
      stored.value,
      id.value,
      form.changedFields.value,
    ]
    const { success, error, code } = await form.run(name)
    refusal.value =
      success || (code === 'CONFLICT' && form.conflicts.value.length > 0)
        ? undefined
        : (error ?? undefined)
    if (!success) {
      await nextTick()
      if (element.value) revealFirstError(element.value)
      return false
    }
    done.value = action ? t('actionDone', { action: action.label }) : t('saved')
    if (name === 'delete') setSheet(doctype, earlierId!, undefined)
    else if (before !== stored.value && (changedFields.length > 0 || !before))
      tell('save', { doctype, recordId: id.value, record: record.value, before, changedFields })
    if (name === 'delete' || !before) await moveOn(name === 'delete' ? undefined : id.value)
    return true
  }

  const actions = computed(() =>
    form.actions.value.map(({ name, label }) => ({ label, action: () => run(name) })),
  )
  const more = computed(() => [
    ...actions.value.slice(MOST_BUTTONS),
    { label: t('discard'), show: isDirty.value, action: form.discard },
    {
      label: t('delete'),
      show: form.canDelete.value,
      variant: 'danger' as const,
      action: () => run('delete'),
    },
  ])
  const save = computed(() => ({
    label: t('save'),
    show: form.canSave.value,
    action: () => run('save'),
  }))

  return {
    title,
    refusal,
    run,
    snapshot,
    isDirty: () => isDirty.value,
    status: computed(() => (isDirty.value ? t('unsaved') : done.value)),
    elements: computed(() => [
      { type: 'dropdown', label: t('more'), actions: more.value },
      ...actions.value
        .slice(0, MOST_BUTTONS)
        .map((action): ActionElements => ({ ...action, type: 'button' })),
      { ...save.value, type: 'button', kind: 'save', variant: 'primary' },
    ]),
    commands: () =>
      [save.value, ...actions.value.slice(0, MOST_BUTTONS), ...more.value]
        .filter((command) => !('show' in command) || command.show)
        .map(({ label, action }) => ({ title: label, description: title.value, action })),
  }
}
