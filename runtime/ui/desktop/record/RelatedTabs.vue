<script setup lang="ts">
/** The tabs below a form: one for each link that points to the record, and then its history. */
import { computed, shallowRef } from 'vue'
import { idOf, titleOf } from '../../../core/meta.ts'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'
import ATabs from '../../parts/ATabs.vue'
import HistoryTimeline from './HistoryTimeline.vue'
import RelatedList from './RelatedList.vue'

const { meta, record } = defineProps<{ meta: ResolvedDoctypeMeta; record: JsonObject }>()

const ui = useUI()
const tab = shallowRef(0)
const client = requireStonecrop().getClient()
const hasHistory = Boolean(client?.getHistory) && !meta.isChild && !meta.readOnly

const labels = computed(() => {
  const referrerLabels = meta.referrers.map(({ label }) => label)
  return hasHistory ? [...referrerLabels, ui.t('history')] : referrerLabels
})
const linkToRecord = computed(() => {
  const keyField = required(meta.primaryKey[0], 'A doctype that links point to has a key')
  return { id: record[keyField] as string, displayText: titleOf(meta, record) }
})
</script>

<template>
  <component
    :is="ui.part('tabs', ATabs)"
    v-if="labels.length > 0"
    v-slot="{ index }"
    v-model="tab"
    class="sc-related"
    :labels="labels"
    is-lazy
  >
    <RelatedList v-if="meta.referrers[index]" v-bind="meta.referrers[index]" :link="linkToRecord" />
    <HistoryTimeline v-else :meta="meta" :record-id="idOf(meta, record)" />
  </component>
</template>
