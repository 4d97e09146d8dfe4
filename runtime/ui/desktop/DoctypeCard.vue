<script setup lang="ts">
/** A doctype's card on the home page, with the number of its records in each state. */
import { useIntersectionObserver } from '@vueuse/core'
import { shallowRef, useTemplateRef } from 'vue'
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
const { navigate, hrefOf } = useDesktop()

// Counting reads the whole table, so it waits until the card is on the screen.
const card = useTemplateRef('card')
const hasBeenSeen = shallowRef(false)
useIntersectionObserver(card, (entries) => {
  if (entries.some((entry) => entry.isIntersecting)) hasBeenSeen.value = true
})

const { data: groups } = useLoad(
  stonecrop,
  () => {
    if (!hasBeenSeen.value || doctype.singleton) return undefined
    return `states ${doctype.slug} ${stonecrop.revision.value}`
  },
  async (signal) => {
    const groupBy = doctype.states.length > 0 ? [STATUS_FIELD] : []
    return stonecrop.getClient()?.aggregate?.(doctype.slug, { groupBy, metrics: ['count'], signal })
  },
)

/** Formats the number of records in a state, or with no state of all records, once it is known. */
function formatCount(state?: string): string | undefined {
  if (!groups.value) return undefined
  const count = groups.value
    .filter((group) => !state || group[STATUS_FIELD] === state)
    .reduce((sum, group) => sum + Number(group.count), 0)
  return ui.locale.numbers.format(count)
}

/** The doctype's list, filtered by the state if one is given. */
function listTarget(state?: string): NavigationTarget {
  const target: NavigationTarget = { view: 'records', doctype: doctype.slug }
  if (state) target.query = { [`${STATUS_FIELD}.equals`]: state }
  return target
}

function openList(event: MouseEvent, state?: string): void {
  if (isPlainClick(event)) navigate(listTarget(state))
}
</script>

<template>
  <article ref="card" :class="['sc-card', `sc-doctype--${doctype.slug}`]">
    <h2>
      <a :href="hrefOf(listTarget())" @click="openList($event)">{{ doctype.label }}</a>
      <span class="sc-count">{{ formatCount() }}</span>
    </h2>
    <p v-if="doctype.description" class="sc-help" v-text="doctype.description" />
    <div v-if="doctype.states.length > 0" class="sc-states">
      <a
        v-for="state in doctype.states"
        :key="state"
        :class="['sc-badge', `sc-tone--${toneOf(state, doctype.states)}`]"
        :href="hrefOf(listTarget(state))"
        @click="openList($event, state)"
      >
        {{ state }} <b v-if="groups">{{ formatCount(state) }}</b>
      </a>
    </div>
  </article>
</template>
