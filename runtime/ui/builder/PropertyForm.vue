<script setup lang="ts">
/** A form that edits the keys of one object in a doctype's file, such as a field or an action. */
import type { JSONPath } from 'jsonc-parser'
import { computed } from 'vue'
import type { JsonText } from '../../schema/editing/json-text.ts'
import { isShortText } from '../../schema/field-types/traits.ts'
import { isObject } from '../../schema/json.ts'
import { isError, type Problem } from '../../schema/model/problems.ts'
import AForm from '../form/AForm.vue'
import type { FieldChange } from '../types.ts'
import { useEditor } from './editor.ts'
import type { Property } from './properties.ts'
import type { Entry } from './workspace.ts'

const { entry, path, properties, afterEdit } = defineProps<{
  entry: Entry
  /** Where the object is in the file. */
  path: JSONPath
  properties: readonly Property[]
  /** May make further changes after a property has changed, in the same step of undo. */
  afterEdit?: (json: JsonText, property: string, path: JSONPath) => void
}>()

const { json, mode, edit, workspace } = useEditor(() => entry)

/**
 * A dot in a property's name leads into a nested object. The name of a form's field cannot have a
 * dot, so it has a space there.
 */
function formNameOf({ fieldname }: Property): string {
  return fieldname.replace('.', ' ')
}

function pathOf(formName: string): JSONPath {
  return [...path, ...formName.split(' ')]
}

const schema = computed(() =>
  properties.map((property) => ({ ...property, fieldname: formNameOf(property) })),
)
const rareNames = computed(() => properties.filter(({ isRare }) => isRare).map(formNameOf))
// This is decided once, so that the section does not fold when its last value is cleared.
const hasRareValue = rareNames.value.some((name) => json.value.get(pathOf(name)) !== undefined)
const layout = computed(() => ({
  sections: [
    { label: 'More', collapsible: true, collapsed: !hasRareValue, fields: rareNames.value },
  ],
}))
const data = computed(() =>
  Object.fromEntries(schema.value.map((field) => [field.fieldname, formValueOf(field)])),
)
const errors = computed(() => {
  const fileErrors = workspace.problems.value.filter(
    (problem) => isError(problem) && problem.file === entry.file,
  )
  const messages: Record<string, string> = {}
  for (const { fieldname } of schema.value) {
    const error = fileErrors.findLast((problem) => isWithin(problem, pathOf(fieldname)))
    if (error) messages[fieldname] = error.message
  }
  return messages
})

function isWithin(problem: Problem, propertyPath: JSONPath): boolean {
  return propertyPath.every((key, index) => problem.path[index] === key)
}

/** A file may write a list as lines of text, and a number where the form has a text input. */
function formValueOf({ fieldname, fieldtype, multiple }: Property): unknown {
  const value = json.value.get(pathOf(fieldname))
  if (multiple && typeof value === 'string') return value.split('\n').filter(Boolean)
  const isTextInput = fieldtype && isShortText({ fieldtype })
  if (isTextInput && typeof value === 'number') return String(value)
  return value
}

/** Returns undefined for a value that the file does not need to state. */
function fileValueOf({ fieldname, value }: FieldChange): unknown {
  if (value === null || value === false) return undefined
  // A section must have its list of `fields`, even if that is empty.
  if (Array.isArray(value) && value.length === 0 && fieldname !== 'fields') return undefined
  // Limits are typed as text, since they may be dates too.
  const isNumericLimit = ['min', 'max'].includes(fieldname) && String(Number(value)) === value
  return isNumericLimit ? Number(value) : value
}

/**
 * Sets a key of a nested object. Any other value in the object's place is replaced, and an object
 * that ends up empty is removed.
 */
function setNested(text: JsonText, propertyPath: JSONPath, value: unknown): void {
  const objectPath = propertyPath.slice(0, -1)
  if (!isObject(text.get(objectPath))) text.set(objectPath, undefined)
  text.set(propertyPath, value)
  const isEmpty = Object.keys(text.get(objectPath) ?? {}).length === 0
  if (isEmpty) text.set(objectPath, undefined)
}

function update(change: FieldChange): void {
  const propertyPath = pathOf(change.fieldname)
  const isNested = propertyPath.length > path.length + 1
  const value = fileValueOf(change)
  const undoGroup = propertyPath.join()
  edit((text) => {
    if (isNested) setNested(text, propertyPath, value)
    else text.set(propertyPath, value)
    afterEdit?.(text, change.fieldname, path)
  }, undoGroup)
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
