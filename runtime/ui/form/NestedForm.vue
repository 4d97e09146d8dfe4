<script setup lang="ts">
import { computed } from 'vue'
import type { FieldErrors } from '../../schema/errors.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import { errorsBelow, typed } from '../fields.ts'
import AButton from '../parts/AButton.vue'
import type { FormField, FormMode } from '../types.ts'
import AFieldset from './AFieldset.vue'
import AForm from './AForm.vue'

/**
 * A field that holds one child record, as a form inside the form. If the field has `createRow`,
 * the child is optional, and a button adds or removes it.
 */
const { field, child, errors } = defineProps<{
  field: FormField
  child?: JsonObject | null
  mode: FormMode
  /** The errors of the parent record. */
  errors?: FieldErrors
}>()
const emit = defineEmits<{ change: [child: JsonObject | null] }>()

const { t } = useUI()
const label = computed(() => typed(field).label)
const error = computed(() => own(errors, field.fieldname))
const buttonLabel = computed(() =>
  t(child ? 'removeItem' : 'addChild', { name: label.value, label: label.value }),
)

function toggleChild(): void {
  if (child) emit('change', null)
  else if (field.createRow) emit('change', field.createRow())
}
</script>

<template>
  <AFieldset class="sc-nested" :label="label" :collapsible="field.collapsible ?? false">
    <AForm
      v-if="child || !field.createRow"
      :schema="field.schema"
      :data="child ?? undefined"
      :mode="mode"
      :doctype="field.doctype"
      :errors="errorsBelow(errors, field.fieldname)"
      @update:data="emit('change', $event)"
    />
    <AButton
      v-if="field.createRow && mode === 'edit'"
      variant="quiet"
      :icon="child ? 'close' : 'plus'"
      :label="buttonLabel"
      @click="toggleChild"
    />
    <p v-if="error" class="sc-error" data-invalid tabindex="-1" v-text="error" />
  </AFieldset>
</template>
