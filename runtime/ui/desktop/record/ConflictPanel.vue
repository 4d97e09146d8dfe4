<script setup lang="ts">
/** Lists the fields that someone else changed too, and lets the user keep either value. */
import type { Conflict } from '../../../core/records/draft.ts'
import { useUI } from '../../context.ts'
import { textOf } from '../../fields.ts'
import AButton from '../../parts/AButton.vue'

defineProps<{ conflicts: readonly Conflict[] }>()
const emit = defineEmits<{ resolve: [path: string, keep: 'mine' | 'theirs'] }>()

const SIDES = [
  { side: 'mine', headingKey: 'conflictMine', buttonKey: 'keepMine' },
  { side: 'theirs', headingKey: 'conflictTheirs', buttonKey: 'keepTheirs' },
] as const

const ui = useUI()
const { t } = ui

/** A field of a child table is named with the number of its row. */
function labelOf({ path, field }: Conflict): string {
  const rowIndex = path.split('.').findLast((key) => /^\d+$/.test(key))
  if (rowIndex === undefined) return field.label
  return t('rowError', { number: String(Number(rowIndex) + 1), message: field.label })
}

function valueTextOf(conflict: Conflict, side: 'mine' | 'theirs'): string {
  return textOf(ui.locale, conflict.field, conflict[side]) || t('emptyValue')
}
</script>

<template>
  <div class="sc-conflicts" data-invalid tabindex="-1">
    <p role="alert" v-text="t('conflict')" />
    <table>
      <thead>
        <tr>
          <th scope="col" v-text="t('filterField')" />
          <th
            v-for="{ side, headingKey } in SIDES"
            :key="side"
            scope="col"
            v-text="t(headingKey)"
          />
        </tr>
      </thead>
      <tbody>
        <tr v-for="conflict in conflicts" :key="conflict.path">
          <th scope="row" v-text="labelOf(conflict)" />
          <td v-for="{ side, buttonKey } in SIDES" :key="side">
            <p v-text="valueTextOf(conflict, side)" />
            <AButton :label="t(buttonKey)" @click="emit('resolve', conflict.path, side)" />
          </td>
        </tr>
      </tbody>
    </table>
  </div>
</template>
