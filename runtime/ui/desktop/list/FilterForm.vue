<script setup lang="ts">
/** Builds a filter for a list from a field, an operator and a value. */
import { computed, shallowRef, watch } from 'vue'
import { required } from '../../../schema/assert.ts'
import { isBoolean } from '../../../schema/field-types/traits.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { validateRecord } from '../../../schema/validate-record.ts'
import type { Field } from '../../../schema/model/types.ts'
import { useUI } from '../../context.ts'
import { typed } from '../../fields.ts'
import ADropdown from '../../form/inputs/ADropdown.vue'
import FieldEditor from '../../form/FieldEditor.vue'
import AButton from '../../parts/AButton.vue'
import type { FormField } from '../../types.ts'
import { needsValue, operandOf, operatorsFor, type Condition, type Operator } from './query.ts'

const props = defineProps<{
  columns: readonly FormField[]
  /** The field that is chosen at first. Default: the first column. */
  initialField?: string
}>()
const emit = defineEmits<{ add: [condition: Condition] }>()

const { t } = useUI()
const fieldname = shallowRef(
  props.initialField ?? required(props.columns[0], 'A list has a column').fieldname,
)
const operator = shallowRef<Operator>('equals')
/** Holds the value under the field's name, because `FieldEditor` edits a record. */
const record = shallowRef<JsonObject>({})

const column = computed(() => {
  const chosen = props.columns.find((field) => field.fieldname === fieldname.value)
  return required(chosen, 'The field is chosen from among the columns')
})
const operand = computed(() => ({ ...operandOf(column.value), label: t('filterValue') }))
const fieldOptions = computed(() =>
  props.columns.map((field) => ({ value: field.fieldname, label: typed(field).label })),
)
const operatorOptions = computed(() =>
  operatorsFor(column.value).map((value) => ({ value, label: t(value) })),
)
const isComplete = computed(() => {
  if (!needsValue(operator.value)) return true
  if (isEmpty(record.value[fieldname.value])) return false
  const errors = validateRecord({ fields: [operand.value as Field] }, record.value)
  return Object.keys(errors).length === 0
})

function resetCondition(): void {
  operator.value = required(operatorsFor(column.value)[0], 'Every field type has an operator')
  record.value = isBoolean(typed(column.value)) ? { [fieldname.value]: true } : {}
}
watch(column, resetCondition, { immediate: true })

function submit(): void {
  if (!isComplete.value) return
  const value = needsValue(operator.value) ? String(record.value[fieldname.value]) : ''
  emit('add', { fieldname: fieldname.value, operator: operator.value, value })
}
</script>

<template>
  <form class="sc-stack" @submit.prevent="submit">
    <ADropdown v-model="fieldname" :label="t('filterField')" is-filled :options="fieldOptions" />
    <ADropdown
      v-model="operator"
      :label="t('filterOperator')"
      is-filled
      :options="operatorOptions"
    />
    <FieldEditor
      v-if="needsValue(operator)"
      :key="fieldname"
      :field="operand"
      :fields="[]"
      :record="record"
      mode="edit"
      @change="record = $event"
    />
    <AButton type="submit" variant="primary" :label="t('addFilter')" :disabled="!isComplete" />
  </form>
</template>
