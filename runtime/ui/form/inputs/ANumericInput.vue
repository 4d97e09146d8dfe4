<script setup lang="ts">
import { computed } from 'vue'
import type { FieldOptions } from '../../../schema/definitions/field.ts'
import { useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'
import TypedInput from '../controls/TypedInput.vue'

/** Int and Float give numbers. The other types, and a big Int, give their exact digits as a string. */
const props = defineProps<
  InputProps & {
    fieldtype?: 'Int' | 'Float' | 'Decimal' | 'Currency' | 'Quantity' | 'Duration'
    options?: FieldOptions
  }
>()
const value = defineModel<unknown>()
const ui = useUI()
const spec = computed(() => ({ fieldtype: props.fieldtype ?? 'Float', options: props.options }))
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="frameOf(props)"
    :text="ui.locale.format(spec, value)"
  >
    <TypedInput
      v-bind="{
        ...control,
        ...(fieldtype === 'Duration'
          ? { placeholder: ui.t('durationExample') }
          : { inputmode: 'decimal' }),
      }"
      v-model="value"
      class="sc-number"
      :spec="spec"
      :is-editable="isEditable"
    />
    <span v-if="options?.currency && isEditable && !bare" class="sc-unit">{{
      options.currency
    }}</span>
  </FieldFrame>
</template>
