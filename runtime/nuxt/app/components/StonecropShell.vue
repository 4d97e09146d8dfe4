<script setup lang="ts">
import { NuxtLink } from '#components'
import { problem } from '#build/stonecrop/app.mjs'
import { useRoute } from '#app'
import { useSummaries } from '../composables/useSummaries.ts'
import type { Failure } from '../page-data.ts'
import { homePath, listPath } from '../paths.ts'

defineProps<{ failure?: Failure }>()

const route = useRoute()
const summaries = await useSummaries()
</script>

<template>
  <div class="sc-shell">
    <nav class="sc-nav" aria-label="Doctypes">
      <NuxtLink :to="homePath()" :class="{ 'sc-current': !route.params.doctype }">
        Home
      </NuxtLink>
      <NuxtLink v-for="{ slug, label } in summaries?.value" :key="slug" :to="listPath(slug)" :class="{ 'sc-current': slug === route.params.doctype }" :prefetch="false">
        {{ label }}
      </NuxtLink>
    </nav>
    <main class="sc-main">
      <p v-if="problem && problem !== failure?.message" class="sc-notice sc-code" role="alert" v-text="problem" />
      <p v-if="failure" class="sc-notice" role="alert" v-text="failure.message" />
      <slot v-else />
    </main>
  </div>
</template>
