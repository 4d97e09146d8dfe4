<script setup lang="ts">
import { computed, onBeforeUnmount, onMounted, shallowRef, useTemplateRef } from 'vue'
import { requireStonecrop } from '../../core/plugin.ts'
import { useLoad } from '../../core/records/use-load.ts'
import type { DoctypeSummary } from '../../schema/api.ts'
import { STATUS_FIELD } from '../../schema/workflow.ts'
import { useUI } from '../context.ts'
import { isPlainClick } from '../focus.ts'
import { toneOf } from '../parts/tones.ts'
import { useDesktop } from './context.ts'
import type { NavigationTarget } from './types.ts'

const { doctype } = defineProps<{ doctype: DoctypeSummary }>()
const ui = useUI()
const stonecrop = requireStonecrop()
const { go, hrefOf } = useDesktop()

// Counting reads the whole table, so it waits until the card is on the screen.
const card = useTemplateRef('card')
const isSeen = shallowRef(false)
let observer: IntersectionObserver | undefined
onMounted(() =>
  (observer = new IntersectionObserver(
    (entries) => (isSeen.value ||= entries.some((entry) => entry.isIntersecting)),
  )).observe(card.value!),
)
onBeforeUnmount(() => observer?.disconnect())

const { data: groups } = useLoad(
  stonecrop,
  () =>
    isSeen.value && !doctype.singleton
      ? `states ${doctype.slug} ${stonecrop.revision.value}`
      : undefined,
  async (signal) =>
    stonecrop.getClient()?.aggregate?.(doctype.slug, {
      groupBy: doctype.states.length > 0 ? [STATUS_FIELD] : [],
      metrics: ['count'],
      signal,
    }),
)
const countOf = (state?: string): number =>
  (groups.value ?? [])
    .filter((group) => !state || group[STATUS_FIELD] === state)
    .reduce((sum, group) => sum + Number(group.count), 0)
const targetOf = (state?: string): NavigationTarget => ({
  view: 'records',
  doctype: doctype.slug,
  ...(state && { query: { [`${STATUS_FIELD}.equals`]: state } }),
})
const total = computed(() => groups.value && ui.locale.numbers.format(countOf()))
</script>

<template>
  <article ref="card" :class="['sc-card', `sc-doctype--${doctype.slug}`]">
    <h2>
      <a :href="hrefOf(targetOf())" @click="isPlainClick($event) && go(targetOf())">{{
        doctype.label
      }}</a>
      <span class="sc-count">{{ total }}</span>
    </h2>
    <p v-if="doctype.description" class="sc-help" v-text="doctype.description" />
    <div v-if="doctype.states.length > 0" class="sc-states">
      <a
        v-for="state in doctype.states"
        :key="state"
        :class="['sc-badge', `sc-tone--${toneOf(state, doctype.states)}`]"
        :href="hrefOf(targetOf(state))"
        @click="isPlainClick($event) && go(targetOf(state))"
      >
        {{ state }} <b v-if="groups">{{ ui.locale.numbers.format(countOf(state)) }}</b>
      </a>
    </div>
  </article>
</template>
