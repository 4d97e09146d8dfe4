<script setup lang="ts">
import { computed } from 'vue'
import type { FieldOptions } from '../../../schema/definitions/field.ts'
import { useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'
import TypedInput from '../controls/TypedInput.vue'

/** A number or a duration, typed and shown as the locale writes it. */
const props = defineProps<
  InputProps & {
    /** Which kind of number is edited. Default: `Float`. */
    fieldtype?: 'Int' | 'Float' | 'Decimal' | 'Currency' | 'Quantity' | 'Duration'
    /** The options of that field type, as in a doctype, such as `currency`. */
    options?: FieldOptions
  }
>()
/** A number for Int and Float. The other types, and a big Int, give their exact digits as text. */
const value = defineModel<unknown>()

const ui = useUI()
const spec = computed(() => ({ fieldtype: props.fieldtype ?? 'Float', options: props.options }))

/** A duration is typed with letters, so it gets an example and no numeric keyboard. */
const typingHints = computed(() =>
  props.fieldtype === 'Duration'
    ? { placeholder: ui.t('durationExample') }
    : { inputmode: 'decimal' },
)
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="framePropsOf(props)"
    :text="ui.locale.format(spec, value)"
  >
    <TypedInput
      v-bind="{ ...control, ...typingHints }"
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
