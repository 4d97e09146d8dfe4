<script setup lang="ts">
import { computed } from 'vue'
import { titleOf } from '../../../core/meta.ts'
import { requireStonecrop } from '../../../core/plugin.ts'
import { sourceOf } from '../../../core/records/source.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import { isBoolean } from '../../../schema/field-types/traits.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'
import { isLink } from '../../fields.ts'
import { targetOf } from '../../links.ts'
import AButton from '../../parts/AButton.vue'
import LocalText from '../../parts/LocalText.vue'
import type { FormField } from '../../types.ts'
import { needsValue, operandOf, type Condition } from './query.ts'

const { condition, column } = defineProps<{ condition: Condition; column?: FormField }>()
const emit = defineEmits<{ remove: [] }>()

const ui = useUI()
const stonecrop = requireStonecrop()
const field = computed(() => operandOf(column ?? { fieldname: condition.fieldname }))
const { data: title } = useLoad(
  stonecrop,
  () =>
    isLink(field.value) && needsValue(condition.operator)
      ? `title ${targetOf(field.value)} ${condition.value}`
      : undefined,
  async () => {
    const meta = await stonecrop.loadMeta(targetOf(field.value))
    const record = meta && (await sourceOf(stonecrop).getRecord(meta, condition.value))
    return record ? titleOf(meta, record as JsonObject) : undefined
  },
)
const text = computed(() => {
  const value =
    title.value ??
    ui.locale.format(
      field.value,
      isBoolean(field.value) ? condition.value === 'true' : condition.value,
    )
  return `${field.value.label} ${ui.t(condition.operator)} ${needsValue(condition.operator) ? value : ''}`.trim()
})
</script>

<template>
  <span class="sc-chip sc-chip--filter">
    <LocalText :text="text" />
    <AButton
      variant="quiet"
      icon="close"
      icon-only
      :label="ui.t('removeItem', { name: text })"
      data-allow-mismatch="attribute"
      @click="emit('remove')"
    />
  </span>
</template>
