<script setup lang="ts">
/** Shows one of a list's filters in words, with a button that removes it. */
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

// A condition on a link holds the linked record's id, but the chip shows its title.
const { data: linkTitle } = useLoad(
  stonecrop,
  () => {
    if (!isLink(field.value) || !needsValue(condition.operator)) return undefined
    return `title ${targetOf(field.value)} ${condition.value}`
  },
  async () => {
    const meta = await stonecrop.loadMeta(targetOf(field.value))
    if (!meta) return undefined
    const record = await sourceOf(stonecrop).getRecord(meta, condition.value)
    return record ? titleOf(meta, record as JsonObject) : undefined
  },
)

function formatValue(): string {
  const value = isBoolean(field.value) ? condition.value === 'true' : condition.value
  return ui.locale.format(field.value, value)
}

const text = computed(() => {
  const words = [field.value.label, ui.t(condition.operator)]
  if (needsValue(condition.operator)) words.push(linkTitle.value ?? formatValue())
  return words.join(' ').trim()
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
