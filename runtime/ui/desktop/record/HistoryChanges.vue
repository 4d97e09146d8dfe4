<script setup lang="ts">
import { requireStonecrop } from '../../../core/plugin.ts'
import type { Changes, ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { own } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'
import { typed, type TypedFormField } from '../../fields.ts'
import { MOST_ROWS, titleKey } from './history-titles.ts'

const { meta, titles } = defineProps<{
  meta?: ResolvedDoctypeMeta
  changes: Changes
  titles: Record<string, string>
}>()
const ui = useUI()
const { t } = ui
const stonecrop = requireStonecrop()

const ROW_WORDS = { create: 'rowAdded', update: 'rowChanged', delete: 'rowRemoved' } as const
const targetOf = (name: string): string => own(meta?.links, name)?.target ?? ''
const fieldOf = (name: string): TypedFormField =>
  typed(
    meta?.fields.find((field) => field.fieldname === name) ?? {
      fieldname: name,
      label: own(meta?.links, name)?.label,
    },
  )
const textOf = (name: string, value: unknown): string =>
  own(titles, titleKey(targetOf(name), value)) ?? ui.locale.format(fieldOf(name), value)
</script>

<template>
  <ul class="sc-changes">
    <li v-for="(change, name) in changes" :key="name">
      <span class="sc-help">{{ name === '_position' ? t('rowMoved') : fieldOf(name).label }}</span>
      <ul v-if="'rows' in change" class="sc-changes">
        <li v-for="row in change.rows.slice(0, MOST_ROWS)" :key="row._id" class="sc-changed-row">
          <span>{{ t(ROW_WORDS[row.action]) }}</span>
          <HistoryChanges
            :meta="stonecrop.findMeta(targetOf(name))"
            :changes="row.changes"
            :titles="titles"
          />
        </li>
        <li
          v-if="change.rows.length > MOST_ROWS"
          class="sc-help"
          v-text="t('moreRows', { count: change.rows.length - MOST_ROWS })"
        />
      </ul>
      <template v-else-if="name !== '_position'">
        <del v-if="change.old !== null">{{ textOf(name, change.old) }}</del>
        <ins v-if="change.new !== null">{{ textOf(name, change.new) }}</ins>
      </template>
    </li>
  </ul>
</template>
