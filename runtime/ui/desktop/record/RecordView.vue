<script setup lang="ts">
import { computed, onBeforeUnmount, onMounted, reactive, useTemplateRef, watch } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useStonecropRecord } from '../../../core/records/use-record.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import { stateOf } from '../../../schema/workflow.ts'
import { useIsMounted, useUI } from '../../context.ts'
import { focusFirstControl } from '../../focus.ts'
import AForm from '../../form/AForm.vue'
import AButton from '../../parts/AButton.vue'
import ASkeleton from '../../parts/ASkeleton.vue'
import ActionSet from '../ActionSet.vue'
import { useDesktop, useHost } from '../context.ts'
import FailureView from '../FailureView.vue'
import { formSchemaOf } from '../form-schema.ts'
import PageHeader from '../PageHeader.vue'
import type { NavigationTarget } from '../types.ts'
import ConflictPanel from './ConflictPanel.vue'
import RelatedTabs from './RelatedTabs.vue'
import { useRecordActions } from './use-record-actions.ts'

const props = defineProps<{
  doctype: string
  recordId?: string
  values?: JsonObject
  /** Given in an overlay. */ close?: (isForced?: boolean) => unknown
}>()

const ui = useUI()
const { t } = ui
const { go, hrefOf, forms, tell, setSheet } = useDesktop()
const stonecrop = requireStonecrop()
const element = useTemplateRef<HTMLElement>('element')
const isMounted = useIsMounted()
const form = useStonecropRecord(
  () => props.doctype,
  () => props.recordId,
  { values: props.values },
)
const { meta, id, record, stored, errors, conflicts, error, isLoading } = form

const list = computed((): NavigationTarget => ({ view: 'records', doctype: meta.value!.slug }))
const actions = useRecordActions(form, element, (recordId) => {
  if (props.close) return props.close(true)
  return (
    meta.value!.singleton ||
    go(
      { ...list.value, replace: true, ...(recordId !== undefined && { view: 'record', recordId }) },
      true,
    )
  )
})
const { title, elements, refusal, status, run } = actions
const schema = computed(() => (meta.value ? formSchemaOf(meta.value, stonecrop.state.metas) : []))
const custom = computed(() => {
  const pages = own(ui.config.pages, meta.value?.slug ?? '')
  return (stored.value ? undefined : pages?.create) ?? pages?.record
})
const parent = computed(() =>
  meta.value!.singleton
    ? undefined
    : { label: meta.value!.label, href: hrefOf(list.value), open: () => go(list.value) },
)
const about = (): { doctype: string; recordId: string | undefined; record: JsonObject } => ({
  doctype: meta.value!.slug,
  recordId: id.value,
  record: record.value,
})

onMounted(() => {
  forms.push(actions)
  if (!props.close)
    watch(
      [id, title],
      () =>
        id.value !== undefined &&
        !meta.value!.singleton &&
        setSheet(meta.value!.slug, id.value, title.value),
      { immediate: true },
    )
  watch(
    () => element.value && isMounted.value,
    (isReady) =>
      isReady &&
      !stored.value &&
      !meta.value?.singleton &&
      focusFirstControl(element.value!.querySelector('.sc-form')),
    { flush: 'post' },
  )
})
onBeforeUnmount(() => forms.includes(actions) && forms.splice(forms.indexOf(actions), 1))
if (!props.close) useHost().useTitle?.(() => title.value)
</script>

<template>
  <FailureView v-if="error" :error="error" :retry="form.refresh">
    <AButton v-if="close" :label="t('close')" @click="close()" />
  </FailureView>
  <ASkeleton v-else-if="isLoading || !meta" />
  <div v-else ref="element" :class="['sc-page sc-record', `sc-doctype--${meta.slug}`]">
    <component
      :is="custom"
      v-if="custom"
      :meta="meta"
      :form="reactive({ ...form, then: undefined })"
      :schema="schema"
      :run="run"
      :back="async () => (close ? close() : go(list))"
    />
    <template v-else>
      <component
        :is="ui.part('header', PageHeader)"
        :title="title"
        :parent="parent"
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
        <!-- What is typed before the page wakes would be overwritten. -->
        <fieldset class="sc-section" :disabled="!isMounted" data-undo="log">
          <AForm
            v-model:data="record"
            :schema="schema"
            :layout="meta.layout ?? undefined"
            :doctype="meta.slug"
            :mode="form.canSave.value ? 'edit' : 'read'"
            :errors="errors"
            @update="$event.fieldname === '_titles' || tell('update', { ...about(), ...$event })"
            @blur="tell('blur', { ...about(), ...$event })"
            @button="tell('button', { ...about(), ...$event })"
          />
        </fieldset>
        <RelatedTabs v-if="stored && isMounted" :key="id" :meta="meta" :record="stored" />
      </div>
    </template>
  </div>
</template>
