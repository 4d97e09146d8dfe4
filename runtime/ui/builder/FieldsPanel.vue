<script setup lang="ts">
/** Adds, orders and edits a doctype's fields, beside a preview of its form. */
import type { JSONPath } from 'jsonc-parser'
import { computed, shallowRef } from 'vue'
import type { FieldMeta } from '../../schema/definitions/field.ts'
import type { JsonText } from '../../schema/editing/json-text.ts'
import { fieldsIn, fieldsKeyOf, forgetField } from '../../schema/editing/rename.ts'
import { isError } from '../../schema/model/problems.ts'
import { camelToLabel, snakeToCamel } from '../../schema/naming.ts'
import { useEditor } from './editor.ts'
import FormPreview from './FormPreview.vue'
import NameInput from './NameInput.vue'
import PartList from './PartList.vue'
import { fieldProperties, typeOf } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const { json, mode, edit, renameField, workspace } = useEditor(() => entry)
const openIndex = shallowRef<number>()

/** The file's key for its fields: `fields`, or its alias `schema`. */
const fieldsKey = computed(() => fieldsKeyOf(json.value))
const fields = computed(() => fieldsIn(json.value))
const slugs = computed(() => workspace.entries.value.map(({ slug }) => slug))
/** The names of the fields in their order, and then those of the links, which must not clash. */
const names = computed(() => [
  ...fields.value.map(({ fieldname }) => String(fieldname)),
  ...Object.keys(entry.data?.links ?? {}),
])
const items = computed(() =>
  fields.value.map((field, index) => ({
    name: field.fieldname,
    note: describeType(field),
    hasError: hasError(index),
  })),
)

function describeType(field: FieldMeta): string {
  const type = typeOf(field)
  if (type === 'Link') return `Link to ${field.options ?? '…'}`
  if (type === 'Doctype') return `Rows of ${field.options ?? '…'}`
  return type
}

function describeRename({ renamedFrom }: FieldMeta): string | undefined {
  if (!renamedFrom) return undefined
  const lastName = [renamedFrom].flat().at(-1)
  return `Its values come from ${lastName}.`
}

function hasError(index: number): boolean {
  return workspace.problems.value
    .filter(isError)
    .some(
      ({ file, path }) => file === entry.file && path[0] === fieldsKey.value && path[1] === index,
    )
}

/** Turns "Due date" into `dueDate`. A leading acronym is lowered whole, as in `vatRate`. */
function toFieldname(input: string): string {
  const camelCase = snakeToCamel(input.replace(/[\s.,-]+/g, '_'))
  return camelCase.replace(/^\p{Lu}+(?!\p{Ll})|^\p{Lu}/u, (start) => start.toLowerCase())
}

/** What was typed becomes the field's label, unless the default label says the same. */
function addField(fieldname: string, input: string): void {
  const field: FieldMeta = { fieldname, fieldtype: 'Data' }
  const isDefaultLabel = camelToLabel(fieldname).toLowerCase() === input.toLowerCase()
  if (input !== fieldname && !isDefaultLabel) field.label = input

  const index = fields.value.length
  openIndex.value = index
  edit((text) => text.set([fieldsKey.value, index], field))
}

function moveField(from: number, to: number): void {
  edit((text) => text.move([fieldsKey.value], from, to))
}

function removeField(index: number): void {
  const name = names.value[index]!
  edit((text) => {
    text.set([fieldsKey.value, index], undefined)
    forgetField(text, name)
  })
}

/** The options and the default of one type mean nothing to another, so a new type clears them. */
function clearTypeSettings(text: JsonText, property: string, path: JSONPath): void {
  if (property !== 'fieldtype') return
  text.set([...path, 'options'], undefined)
  text.set([...path, 'default'], undefined)
}
</script>

<template>
  <div class="sc-split">
    <div class="sc-stack">
      <p v-if="entry.data?.inherits" class="sc-help">
        It also has the fields of {{ entry.data.inherits }}.
      </p>
      <PartList
        v-slot="{ index }"
        v-model="openIndex"
        label="Fields"
        :items="items"
        :can-edit="entry.isWritable"
        can-move
        @move="moveField"
        @remove="removeField"
      >
        <NameInput
          label="Name"
          :name="names[index]"
          :taken="names"
          :mode="mode"
          :help="describeRename(fields[index]!)"
          @commit="renameField(index, $event)"
        />
        <PropertyForm
          :entry="entry"
          :path="[fieldsKey, index]"
          :properties="fieldProperties(fields[index]!, slugs)"
          :after-edit="clearTypeSettings"
        />
      </PartList>
      <NameInput
        v-if="entry.isWritable"
        label="New field"
        :taken="names"
        :to-name="toFieldname"
        @commit="addField"
      />
    </div>
    <FormPreview :entry="entry" />
  </div>
</template>
