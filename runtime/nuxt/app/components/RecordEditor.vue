<script setup lang="ts">
import { navigateTo, useHead, useRouter } from '#app'
import { NuxtLink } from '#components'
import { computed, onScopeDispose, provide, ref } from 'vue'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import type { JsonObject } from '../../../schema/json.ts'
import AForm from '../../../ui/form/AForm.vue'
import { useIsMounted } from '../../../ui/format.ts'
import type { AFormLinkNavigator } from '../../../ui/types.ts'
import { useRecordForm } from '../composables/useRecordForm.ts'
import { formSchemaOf } from '../form-schema.ts'
import { idOf, titleOf, usePageData } from '../page-data.ts'
import { listPath, recordPath } from '../paths.ts'

const { meta, record = undefined } = defineProps<{ meta: ResolvedDoctypeMeta, record?: JsonObject }>()

const data = usePageData()
const { stored, draft, isDirty, isBusy, message, fieldErrors, run } = useRecordForm(meta, record, data)
const isMounted = useIsMounted()
const hasSaved = ref(false)
const isDeleted = ref(false)

const schema = computed(() => formSchemaOf(meta, data, stored.value !== undefined))
const title = computed(() => meta.singleton ? meta.label : stored.value ? titleOf(meta, stored.value) : `New ${meta.label}`)
const state = computed(() => meta.workflow?.states.length ? String(stored.value?.status ?? meta.workflow.initial) : undefined)
const isLocked = computed(() => meta.readOnly || Boolean(stored.value && meta.workflow?.lockedStates.includes(state.value!)))
const actions = computed(() => Object.entries(stored.value && !meta.readOnly ? meta.workflow?.actions ?? {} : {})
  .filter(([name, { allowedStates }]) => !['save', 'delete'].includes(name.toLowerCase()) && (!allowedStates || allowedStates.includes(state.value!))))

useHead({ title })
provide<AFormLinkNavigator>('aformLinkNavigator', { navigate: (slug, id) => void navigateTo(recordPath(slug, id)) })
if (import.meta.client) {
  onScopeDispose(useRouter().beforeEach(() => isDeleted.value || !isDirty.value || confirm('Leave without saving your changes?')))
}

async function save(): Promise<void> {
  const wasNew = !stored.value
  hasSaved.value = await run('save')
  if (hasSaved.value && wasNew && stored.value && !meta.singleton) await navigateTo(recordPath(meta.slug, idOf(meta, stored.value)), { replace: true })
}

async function act(name: string, question: boolean | string | undefined, label: string): Promise<void> {
  if (!question || confirm(question === true ? `${label}: are you sure?` : question)) await run(name)
}

async function remove(): Promise<void> {
  isDeleted.value = confirm(`Delete ${title.value}? This cannot be undone.`) && await run('delete')
  if (isDeleted.value) await navigateTo(listPath(meta.slug), { replace: true })
}
</script>

<template>
  <form class="sc-page sc-page--narrow" @submit.prevent="save">
    <header class="sc-header">
      <NuxtLink v-if="!meta.singleton" class="sc-crumb" :to="listPath(meta.slug)">
        {{ meta.label }}
      </NuxtLink>
      <h1>{{ title }}</h1>
      <span v-if="state" class="sc-badge">{{ state }}</span>
      <div class="sc-tools">
        <span class="sc-help" role="status">{{ isDirty ? 'Unsaved changes' : hasSaved ? 'Saved' : '' }}</span>
        <button v-if="stored && !isLocked && !meta.singleton" type="button" class="sc-button sc-button--danger" :disabled="isBusy || !isMounted" @click="remove">
          Delete
        </button>
        <button v-for="[name, action] in actions" :key="name" type="button" class="sc-button" :disabled="isBusy || !isMounted" @click="act(name, action.confirm, action.label)">
          {{ action.label }}
        </button>
        <button v-if="!isLocked" type="submit" class="sc-button sc-button--primary" :disabled="!isMounted">
          Save
        </button>
      </div>
    </header>
    <p v-if="message" class="sc-notice" role="alert" v-text="message" />
    <!-- What is typed before the page wakes would be overwritten. -->
    <fieldset class="sc-fieldset" :disabled="!isMounted">
      <AForm v-model:data="draft" :schema="schema" :mode="isLocked ? 'read' : 'edit'" :errors="fieldErrors" />
    </fieldset>
  </form>
</template>
