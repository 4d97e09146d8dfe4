<script setup lang="ts">
/** A record's form, or the app's own page in its place. It fills the page or an overlay. */
import { computed, onBeforeUnmount, onMounted, reactive, useTemplateRef, watch } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useStonecropRecord } from '../../../core/records/use-record.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import { stateOf } from '../../../schema/workflow.ts'
import { useIsMounted, useUI } from '../../context.ts'
import { focusFirstControl } from '../../focus.ts'
import AForm from '../../form/AForm.vue'
import AButton from '../../parts/AButton.vue'
import ASkeleton from '../../parts/ASkeleton.vue'
import type { FieldButtonEvent, FieldChange } from '../../types.ts'
import ActionSet from '../ActionSet.vue'
import { useDesktop, useHost } from '../context.ts'
import FailureView from '../FailureView.vue'
import { formSchemaOf } from '../form-schema.ts'
import PageHeader from '../PageHeader.vue'
import type { NavigationTarget, WithRecord } from '../types.ts'
import ConflictPanel from './ConflictPanel.vue'
import RelatedTabs from './RelatedTabs.vue'
import { useRecordActions } from './use-record-actions.ts'

const props = defineProps<{
  doctype: string
  /** Absent for a new record and for a singleton. */
  recordId?: string
  /** The values that a new record starts with. */
  values?: JsonObject
  /** Closes the overlay that the form is in. Absent when the form is on the page. */
  close?: (isForced?: boolean) => unknown
}>()

const ui = useUI()
const { t } = ui
const { navigate, hrefOf, openForms, emitEvent, setSheet } = useDesktop()
const stonecrop = requireStonecrop()
const element = useTemplateRef<HTMLElement>('element')
const isMounted = useIsMounted()

const form = useStonecropRecord(
  () => props.doctype,
  () => props.recordId,
  { values: props.values },
)
const { meta, id, record, stored, errors, conflicts, error, isLoading } = form
/** The form for the app's own page: with its refs unwrapped, and no longer awaitable. */
const formForCustomPage = reactive({ ...form, then: undefined })

const actions = useRecordActions(form, element, leaveForm)
const { title, elements, refusal, status, run } = actions

const schema = computed(() => (meta.value ? formSchemaOf(meta.value, stonecrop.state.metas) : []))
const customPage = computed(() => {
  const pages = own(ui.config.pages, meta.value?.slug ?? '')
  if (stored.value) return pages?.record
  return pages?.create ?? pages?.record
})
const listTarget = computed((): NavigationTarget => ({ view: 'records', doctype: getMeta().slug }))
const listLink = computed(() => {
  const { singleton, label } = getMeta()
  if (singleton) return undefined
  return { label, href: hrefOf(listTarget.value), open: () => navigate(listTarget.value) }
})

function getMeta(): ResolvedDoctypeMeta {
  return required(meta.value, 'A record is shown only once its doctype has loaded')
}

/** Goes to the record that was just created, or with no id to the list after a delete. */
async function leaveForm(createdId: string | undefined): Promise<void> {
  if (props.close) {
    await props.close(true)
    return
  }
  const { singleton, slug: doctype } = getMeta()
  if (singleton) return
  const target: NavigationTarget =
    createdId === undefined ? listTarget.value : { view: 'record', doctype, recordId: createdId }
  await navigate({ ...target, replace: true }, true)
}

async function goBack(): Promise<unknown> {
  return props.close ? props.close() : navigate(listTarget.value)
}

function withRecord<Payload>(payload: Payload): WithRecord<Payload> {
  return { doctype: getMeta().slug, recordId: id.value, record: record.value, ...payload }
}

function onUpdate(change: FieldChange): void {
  // `_titles` changes along with a link, to hold the linked record's title. It is not a field.
  if (change.fieldname !== '_titles') emitEvent('update', withRecord(change))
}

function onBlur(change: FieldChange): void {
  emitEvent('blur', withRecord(change))
}

function onButton(event: FieldButtonEvent): void {
  emitEvent('button', withRecord(event))
}

function updateSheet(): void {
  if (id.value === undefined) return
  const { singleton, slug } = getMeta()
  if (singleton) return
  setSheet(slug, id.value, required(title.value, 'A record whose doctype has loaded has a title'))
}

function focusIfNew(page: HTMLElement): void {
  const isNew = !stored.value && !meta.value?.singleton
  if (isNew) focusFirstControl(page.querySelector('.sc-form'))
}

// Sheets and the focus exist only in the browser, so their watchers start after hydration.
onMounted(() => {
  openForms.push(actions)
  if (!props.close) watch([id, title], updateSheet, { immediate: true })
  // The controls are disabled, and so cannot take the focus, until `isMounted` has been rendered.
  watch(
    () => element.value && isMounted.value,
    (isReady) => {
      if (isReady && element.value) focusIfNew(element.value)
    },
    { flush: 'post' },
  )
})
onBeforeUnmount(() => {
  const index = openForms.indexOf(actions)
  if (index >= 0) openForms.splice(index, 1)
})
if (!props.close) useHost().useTitle?.(() => title.value)
</script>

<template>
  <FailureView v-if="error" :error="error" :retry="form.refresh">
    <AButton v-if="close" :label="t('close')" @click="close()" />
  </FailureView>
  <ASkeleton v-else-if="isLoading || !meta" />
  <div v-else ref="element" :class="['sc-page sc-record', `sc-doctype--${meta.slug}`]">
    <component
      :is="customPage"
      v-if="customPage"
      :meta="meta"
      :form="formForCustomPage"
      :schema="schema"
      :run="run"
      :back="goBack"
    />
    <template v-else>
      <component
        :is="ui.part('header', PageHeader)"
        :title="title"
        :parent="listLink"
        :state="stateOf(meta, stored)"
        :states="meta.workflow?.states"
        :level="close ? 2 : 1"
      >
        <span class="sc-help" role="status">{{ status }}</span>
        <fieldset class="sc-section" :disabled="!isMounted" :aria-busy="form.isBusy.value">
          <ActionSet :elements="elements" />
        </fieldset>
        <AButton
          v-if="close"
          variant="quiet"
          icon="close"
          icon-only
          :label="t('close')"
          @click="close()"
        />
      </component>
      <div class="sc-record-body">
        <p v-if="refusal" class="sc-alert" role="alert" v-text="refusal" />
        <ConflictPanel
          v-if="conflicts.length > 0"
          :conflicts="conflicts"
          @resolve="form.resolveConflict"
        />
        <!-- The form is disabled until hydration, which would overwrite what was typed. -->
        <fieldset class="sc-section" :disabled="!isMounted" data-undo="log">
          <AForm
            v-model:data="record"
            :schema="schema"
            :layout="meta.layout ?? undefined"
            :doctype="meta.slug"
            :mode="form.canSave.value ? 'edit' : 'read'"
            :errors="errors"
            @update="onUpdate"
            @blur="onBlur"
            @button="onButton"
          />
        </fieldset>
        <RelatedTabs v-if="stored && isMounted" :key="id" :meta="meta" :record="stored" />
      </div>
    </template>
  </div>
</template>
