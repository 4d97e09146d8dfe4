<script setup lang="ts">
/** Lists the changes of one history entry, and calls itself for the rows of child tables. */
import { requireStonecrop } from '../../../core/plugin.ts'
import type { Changes, ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { own } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'
import { typed, type TypedFormField } from '../../fields.ts'
import { MAX_SHOWN_ROWS, titleKey } from './history-titles.ts'

const { meta, titles } = defineProps<{
  meta?: ResolvedDoctypeMeta
  changes: Changes
  /** The titles of linked records, by `titleKey`. */
  titles: Record<string, string>
}>()

const ROW_ACTION_KEYS = { create: 'rowAdded', update: 'rowChanged', delete: 'rowRemoved' } as const
/** The name under which a row's move within its table is recorded. */
const POSITION = '_position'

const ui = useUI()
const { t } = ui
const stonecrop = requireStonecrop()

function targetOf(name: string): string {
  return own(meta?.links, name)?.target ?? ''
}

/** History may name a link that has no field, or a field that has since been removed. */
function fieldOf(name: string): TypedFormField {
  const field = meta?.fields.find(({ fieldname }) => fieldname === name)
  return typed(field ?? { fieldname: name, label: own(meta?.links, name)?.label })
}

function labelOf(name: string): string {
  return name === POSITION ? t('rowMoved') : fieldOf(name).label
}

function textOf(name: string, value: unknown): string {
  const linkTitle = own(titles, titleKey(targetOf(name), value))
  return linkTitle ?? ui.locale.format(fieldOf(name), value)
}
</script>

<template>
  <ul class="sc-changes">
    <li v-for="(change, name) in changes" :key="name">
      <span class="sc-help">{{ labelOf(name) }}</span>
      <ul v-if="'rows' in change" class="sc-changes">
        <li
          v-for="row in change.rows.slice(0, MAX_SHOWN_ROWS)"
          :key="row._id"
          class="sc-changed-row"
        >
          <span>{{ t(ROW_ACTION_KEYS[row.action]) }}</span>
          <HistoryChanges
            :meta="stonecrop.findMeta(targetOf(name))"
            :changes="row.changes"
            :titles="titles"
          />
        </li>
        <li
          v-if="change.rows.length > MAX_SHOWN_ROWS"
          class="sc-help"
          v-text="t('moreRows', { count: change.rows.length - MAX_SHOWN_ROWS })"
        />
      </ul>
      <template v-else-if="name !== POSITION">
        <del v-if="change.old !== null">{{ textOf(name, change.old) }}</del>
        <ins v-if="change.new !== null">{{ textOf(name, change.new) }}</ins>
      </template>
    </li>
  </ul>
</template>
