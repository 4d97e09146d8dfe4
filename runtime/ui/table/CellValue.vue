<script setup lang="ts">
import { computed } from 'vue'
import type { Attachment } from '../../schema/api.ts'
import { choicesOf } from '../../schema/field-types/text.ts'
import { hasChoices, holdsFiles, isBoolean } from '../../schema/field-types/traits.ts'
import { isObject, own, type JsonObject } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import { isLink, textOf, type TypedFormField } from '../fields.ts'
import AChips from '../form/inputs/AChips.vue'
import FileLink from '../form/controls/FileLink.vue'
import { useLinkFilters } from '../links.ts'
import { useFieldOverrides } from '../overrides.ts'
import ABadge from '../parts/ABadge.vue'
import Icon from '../parts/Icon.vue'

/** Shows the value of a field in a cell that is not being edited. */
const { field, record, doctype } = defineProps<{
  field: TypedFormField
  record: JsonObject
  doctype?: string
}>()

const ui = useUI()
const overrideFor = useFieldOverrides()
const linkFilterFor = useLinkFilters()

const value = computed(() => own(record, field.fieldname) ?? null)
const override = computed(() => overrideFor(field, doctype, 'display'))

function itemTextOf(item: unknown): string {
  return ui.locale.format({ ...field, multiple: false }, item)
}
</script>

<template>
  <component
    :is="override"
    v-if="override"
    :model-value="value"
    :field="field"
    :record="record"
    :label="field.label"
    mode="display"
    bare
  />
  <AChips
    v-else-if="field.multiple && isLink(field) && value"
    :model-value="value as unknown[]"
    :field="field"
    :filter-function="linkFilterFor(field)"
    mode="display"
    bare
  />
  <template v-else-if="field.multiple && Array.isArray(value)">
    <span v-for="(item, index) in value" :key="index" class="sc-chip" data-allow-mismatch="text">{{
      itemTextOf(item)
    }}</span>
  </template>
  <span v-else-if="isBoolean(field)" :class="['sc-tick', { 'sc-tick--on': value }]"
    ><Icon v-if="value" name="check" /><span class="sc-unseen">{{
      ui.t(value ? 'yes' : 'no')
    }}</span></span
  >
  <ABadge v-else-if="hasChoices(field) && value" :text="String(value)" :among="choicesOf(field)" />
  <FileLink
    v-else-if="holdsFiles(field) && isObject(value)"
    :file="value as unknown as Attachment"
    tabindex="-1"
  />
  <span v-else-if="value !== null" class="sc-clip" data-allow-mismatch="text">{{
    textOf(ui.locale, field, record)
  }}</span>
</template>
