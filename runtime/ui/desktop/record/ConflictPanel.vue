<script setup lang="ts">
import type { Conflict } from '../../../core/records/draft.ts'
import { useUI } from '../../context.ts'
import { textOf } from '../../fields.ts'
import AButton from '../../parts/AButton.vue'

defineProps<{ conflicts: readonly Conflict[] }>()
const emit = defineEmits<{ resolve: [path: string, keep: 'mine' | 'theirs'] }>()
const ui = useUI()
const { t } = ui

const SIDES = [
  ['mine', 'conflictMine', 'keepMine'],
  ['theirs', 'conflictTheirs', 'keepTheirs'],
] as const

function labelOf({ path, field }: Conflict): string {
  const row = path.split('.').findLast((key) => /^\d+$/.test(key))
  return row === undefined
    ? field.label
    : t('rowError', { number: String(Number(row) + 1), message: field.label })
}
</script>

<template>
  <div class="sc-conflicts" data-invalid tabindex="-1">
    <p role="alert" v-text="t('conflict')" />
    <table>
      <thead>
        <tr>
          <th scope="col" v-text="t('filterField')" />
          <th v-for="[side, heading] in SIDES" :key="side" scope="col" v-text="t(heading)" />
        </tr>
      </thead>
      <tbody>
        <tr v-for="conflict in conflicts" :key="conflict.path">
          <th scope="row" v-text="labelOf(conflict)" />
          <td v-for="[side, , choice] in SIDES" :key="side">
            <p v-text="textOf(ui.locale, conflict.field, conflict[side]) || t('emptyValue')" />
            <AButton :label="t(choice)" @click="emit('resolve', conflict.path, side)" />
          </td>
        </tr>
      </tbody>
    </table>
  </div>
</template>
