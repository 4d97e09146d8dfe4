<script setup lang="ts">
/** Shows who changed a record and how, and follows further changes while it is open. */
import { shallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useChanges } from '../../../core/records/use-changes.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import { own } from '../../../schema/json.ts'
import { actionLabel } from '../../../schema/workflow.ts'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import HistoryChanges from './HistoryChanges.vue'
import { loadLinkTitles } from './history-titles.ts'

const { meta, recordId } = defineProps<{ meta: ResolvedDoctypeMeta; recordId: string }>()

const PAGE_SIZE = 20

const ui = useUI()
const { t } = ui
const stonecrop = requireStonecrop()
const limit = shallowRef(PAGE_SIZE)

const { data, error, refresh } = useLoad(
  stonecrop,
  () => `history ${meta.slug} ${recordId} ${limit.value} ${stonecrop.revision.value}`,
  async () => {
    const client = stonecrop.getClient()
    const history = await client?.getHistory?.(meta.slug, recordId, { limit: limit.value })
    const entries = required(history, 'History is offered only if the client can load it')
    const titles = await loadLinkTitles(stonecrop, meta, entries)
    return { entries, titles }
  },
)
useChanges(
  stonecrop,
  () => meta.name,
  () => refresh({ isQuiet: true }),
  // A change with no id may concern any record.
  ({ id }) => id === null || id === recordId,
)

function labelOf(action: string): string {
  if (action === 'create') return t('created')
  if (action === 'save') return t('edited')
  return own(meta.workflow?.actions, action)?.label ?? actionLabel(action)
}
</script>

<template>
  <p v-if="error" class="sc-error" v-text="error.message" />
  <p v-else-if="data?.entries.length === 0" class="sc-help" v-text="t('noHistory')" />
  <ol v-else-if="data" class="sc-timeline">
    <li v-for="(entry, index) in data.entries" :key="index">
      <strong>{{ labelOf(entry.action) }}</strong>
      <span class="sc-help"
        >{{ entry.user && `${entry.user} · `
        }}<time :datetime="entry.at">{{ ui.locale.dates.formatDatetime(entry.at) }}</time></span
      >
      <HistoryChanges
        v-if="entry.action !== 'create'"
        :meta="meta"
        :changes="entry.changes"
        :titles="data.titles"
      />
    </li>
  </ol>
  <AButton
    v-if="data?.entries.length === limit"
    variant="quiet"
    :label="t('showMore')"
    @click="limit += PAGE_SIZE"
  />
</template>
