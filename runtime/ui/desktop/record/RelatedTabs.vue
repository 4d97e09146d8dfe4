<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import { idOf, titleOf } from '../../../core/meta.ts'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'
import ATabs from '../../parts/ATabs.vue'
import HistoryTimeline from './HistoryTimeline.vue'
import RelatedList from './RelatedList.vue'

const { meta, record } = defineProps<{ meta: ResolvedDoctypeMeta; record: JsonObject }>()
const ui = useUI()
const tab = shallowRef(0)
const hasHistory =
  Boolean(requireStonecrop().getClient()?.getHistory) && !meta.isChild && !meta.readOnly
const labels = computed(() => [
  ...meta.referrers.map(({ label }) => label),
  ...(hasHistory ? [ui.t('history')] : []),
])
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
    <RelatedList
      v-if="meta.referrers[index]"
      v-bind="meta.referrers[index]"
      :link="{ id: record[meta.primaryKey[0]!] as string, displayText: titleOf(meta, record) }"
    />
    <HistoryTimeline v-else :meta="meta" :record-id="idOf(meta, record)" />
  </component>
</template>
