<script setup lang="ts">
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
const seesAll = computed(() => caller.value?.roles.includes('Administrator') ?? true)
useHost().useTitle?.(() => t('home'))
</script>

<template>
  <FailureView
    v-if="doctypes.length === 0 && caller?.id === null"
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
      :title="t(seesAll ? 'noDoctypes' : 'noAccess')"
      :message="t(seesAll ? 'noDoctypesHelp' : 'noAccessHelp')"
    />
  </div>
</template>
