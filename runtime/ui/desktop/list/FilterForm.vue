<script setup lang="ts">
import { computed, shallowRef, watch } from 'vue'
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

const props = defineProps<{ columns: readonly FormField[]; start?: string }>()
const emit = defineEmits<{ add: [condition: Condition] }>()

const { t } = useUI()
const fieldname = shallowRef(props.start ?? props.columns[0]!.fieldname)
const column = computed(() => props.columns.find((field) => field.fieldname === fieldname.value)!)
const operand = computed(() => ({ ...operandOf(column.value), label: t('filterValue') }))
const operator = shallowRef<Operator>('equals')
const record = shallowRef<JsonObject>({})
watch(
  column,
  () =>
    ([operator.value, record.value] = [
      operatorsFor(column.value)[0]!,
      isBoolean(typed(column.value)) ? { [fieldname.value]: true } : {},
    ]),
  { immediate: true },
)

const isReady = computed(
  () =>
    !needsValue(operator.value) ||
    (!isEmpty(record.value[fieldname.value]) &&
      Object.keys(validateRecord({ fields: [operand.value as Field] }, record.value)).length === 0),
)
</script>

<template>
  <form
    class="sc-stack"
    @submit.prevent="
      isReady &&
      emit('add', {
        fieldname,
        operator,
        value: needsValue(operator) ? String(record[fieldname]) : '',
      })
    "
  >
    <ADropdown
      v-model="fieldname"
      :label="t('filterField')"
      is-filled
      :options="columns.map((field) => ({ value: field.fieldname, label: typed(field).label }))"
    />
    <ADropdown
      v-model="operator"
      :label="t('filterOperator')"
      is-filled
      :options="operatorsFor(column).map((value) => ({ value, label: t(value) }))"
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
    <AButton type="submit" variant="primary" :label="t('addFilter')" :disabled="!isReady" />
  </form>
</template>
