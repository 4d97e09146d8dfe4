<script setup lang="ts">
/** The home page, with a card for each doctype in the menu. */
import { computed } from 'vue'
import { useUI } from '../context.ts'
import ANotice from '../parts/ANotice.vue'
import { useDesktop, useHost } from './context.ts'
import DoctypeCard from './DoctypeCard.vue'
import FailureView from './FailureView.vue'
import PageHeader from './PageHeader.vue'

const ui = useUI()
const { t } = ui
const { doctypes, caller } = useDesktop()

const isGuest = computed(() => caller.value?.id === null)
const emptyNotice = computed(() => {
  // With no caller, the data client has no permissions that could hide a doctype.
  const seesAllDoctypes = caller.value?.roles.includes('Administrator') ?? true
  return seesAllDoctypes
    ? { title: t('noDoctypes'), message: t('noDoctypesHelp') }
    : { title: t('noAccess'), message: t('noAccessHelp') }
})

useHost().useTitle?.(() => t('home'))
</script>

<template>
  <FailureView
    v-if="doctypes.length === 0 && isGuest"
    :error="{ code: 'UNAUTHENTICATED', message: '' }"
  />
  <div v-else class="sc-page">
    <component :is="ui.part('header', PageHeader)" :title="t('home')" />
    <div v-if="doctypes.length > 0" class="sc-cards">
      <DoctypeCard v-for="doctype in doctypes" :key="doctype.slug" :doctype="doctype" />
    </div>
    <component
      :is="ui.part('notice', ANotice)"
      v-else
      kind="empty"
      :title="emptyNotice.title"
      :message="emptyNotice.message"
    />
  </div>
</template>
