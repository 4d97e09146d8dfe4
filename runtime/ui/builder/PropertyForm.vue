<script setup lang="ts">
import type { JSONPath } from 'jsonc-parser'
import { computed } from 'vue'
import type { JsonText } from '../../schema/editing/json-text.ts'
import { isShortText } from '../../schema/field-types/traits.ts'
import { isObject } from '../../schema/json.ts'
import { isError } from '../../schema/model/problems.ts'
import AForm from '../form/AForm.vue'
import type { FieldChange } from '../types.ts'
import { useEditor } from './editor.ts'
import type { Property } from './properties.ts'
import type { Entry } from './workspace.ts'

/** Edits the object at `path`. `after` may add to the same step. */
const { entry, path, properties, after } = defineProps<{
  entry: Entry
  path: JSONPath
  properties: readonly Property[]
  after?: (json: JsonText, key: string) => unknown
}>()

const { json, mode, edit, workspace } = useEditor(() => entry)
// A form's field cannot have a dot in its name.
const nameOf = ({ fieldname }: Property): string => fieldname.replace('.', ' ')
const pathOf = (name: string): JSONPath => [...path, ...name.split(' ')]
const schema = computed(() =>
  properties.map((property) => ({ ...property, fieldname: nameOf(property) })),
)
const collapsed = !properties.some(
  (property) => property.isRare && json.value.get(pathOf(nameOf(property))) !== undefined,
)
const layout = computed(() => ({
  sections: [
    {
      label: 'More',
      collapsible: true,
      collapsed,
      fields: properties.filter(({ isRare }) => isRare).map(nameOf),
    },
  ],
}))
const data = computed(() =>
  Object.fromEntries(
    schema.value.map(({ fieldname, fieldtype, multiple }) => {
      const value = json.value.get(pathOf(fieldname))
      return [
        fieldname,
        multiple && typeof value === 'string'
          ? value.split('\n').filter(Boolean)
          : fieldtype && isShortText({ fieldtype }) && typeof value === 'number'
            ? String(value)
            : value,
      ]
    }),
  ),
)
const errors = computed(() =>
  Object.fromEntries(
    schema.value.flatMap(({ fieldname }) =>
      workspace.problems.value
        .filter(
          (problem) =>
            isError(problem) &&
            problem.file === entry.file &&
            pathOf(fieldname).every((key, index) => problem.path[index] === key),
        )
        .map(({ message }) => [fieldname, message]),
    ),
  ),
)

function update({ fieldname, value }: FieldChange): void {
  const at = pathOf(fieldname)
  const isUnset =
    value === null ||
    value === false ||
    (Array.isArray(value) && value.length === 0 && fieldname !== 'fields')
  const isNumber = ['min', 'max'].includes(fieldname) && String(Number(value)) === value
  edit((text) => {
    const isInObject = at.length > path.length + 1
    if (isInObject && !isObject(text.get(at.slice(0, -1)))) text.set(at.slice(0, -1), undefined)
    text.set(at, isUnset ? undefined : isNumber ? Number(value) : value)
    if (isInObject && Object.keys(text.get(at.slice(0, -1)) ?? {}).length === 0)
      text.set(at.slice(0, -1), undefined)
    after?.(text, fieldname)
  }, at.join())
}
</script>

<template>
  <AForm
    class="sc-properties"
    :schema="schema"
    :layout="layout"
    :data="data"
    :errors="errors"
    :mode="mode"
    @update="update"
  />
</template>
