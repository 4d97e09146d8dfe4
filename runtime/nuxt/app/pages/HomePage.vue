<script setup lang="ts">
import { useHead } from '#app'
import { NuxtLink } from '#components'
import StonecropShell from '../components/StonecropShell.vue'
import { useSummaries } from '../composables/useSummaries.ts'
import { listPath } from '../paths.ts'

useHead({ title: 'Home' })
const summaries = await useSummaries()
</script>

<template>
  <StonecropShell :failure="summaries?.failure">
    <div class="sc-page">
      <header class="sc-header">
        <h1>Home</h1>
      </header>
      <div v-if="summaries?.value?.length" class="sc-cards">
        <NuxtLink v-for="{ slug, label, description } in summaries.value" :key="slug" class="sc-card" :to="listPath(slug)">
          <strong>{{ label }}</strong>
          <p v-if="description" class="sc-help">
            {{ description }}
          </p>
        </NuxtLink>
      </div>
      <p v-else class="sc-empty">
        There are no doctypes yet. Put a JSON file in <code>doctypes/</code>.
      </p>
    </div>
  </StonecropShell>
</template>
