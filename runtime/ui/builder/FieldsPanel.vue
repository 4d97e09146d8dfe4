<script setup lang="ts">
import { computed, shallowRef } from 'vue'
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
const open = shallowRef<number>()
const [key, fields] = [
  computed(() => fieldsKeyOf(json.value)),
  computed(() => fieldsIn(json.value)),
]
const names = computed(() => [
  ...fields.value.map(({ fieldname }) => String(fieldname)),
  ...Object.keys(entry.data?.links ?? {}),
])
const items = computed(() =>
  fields.value.map((field, index) => ({
    name: field.fieldname,
    note: ['Link', 'Doctype'].includes(typeOf(field))
      ? `${typeOf(field) === 'Link' ? 'Link to' : 'Rows of'} ${field.options ?? '…'}`
      : typeOf(field),
    hasError: workspace.problems.value.some(
      (problem) =>
        isError(problem) &&
        problem.file === entry.file &&
        problem.path[0] === key.value &&
        problem.path[1] === index,
    ),
  })),
)

/** "Due date" is typed, and `dueDate` is meant. */
const toFieldname = (typed: string): string =>
  snakeToCamel(typed.replace(/[\s.,-]+/g, '_')).replace(/^\p{Lu}+(?!\p{Ll})|^\p{Lu}/u, (start) =>
    start.toLowerCase(),
  )

function add(fieldname: string, typed: string): void {
  const label =
    fieldname === typed || camelToLabel(fieldname).toLowerCase() === typed.toLowerCase()
      ? undefined
      : typed
  open.value = fields.value.length
  edit((text) =>
    text.set([key.value, open.value!], { fieldname, fieldtype: 'Data', ...(label && { label }) }),
  )
}

/** The options and the default of one type mean nothing to another. */
function afterEdit(text: JsonText, property: string): void {
  for (const name of property === 'fieldtype' ? ['options', 'default'] : [])
    text.set([key.value, open.value!, name], undefined)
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
        v-model="open"
        label="Fields"
        :items="items"
        :can-edit="entry.isWritable"
        can-move
        @move="(from, to) => edit((text) => text.move([key], from, to))"
        @remove="
          (index) => edit((text) => forgetField(text.set([key, index], undefined), names[index]!))
        "
      >
        <NameInput
          label="Name"
          :name="names[index]"
          :taken="names"
          :mode="mode"
          :help="
            fields[index]!.renamedFrom &&
            `Its values come from ${[fields[index]!.renamedFrom].flat().at(-1)}.`
          "
          @commit="renameField(index, $event)"
        />
        <PropertyForm
          :entry="entry"
          :path="[key, index]"
          :properties="
            fieldProperties(
              fields[index]!,
              workspace.entries.value.map(({ slug }) => slug),
            )
          "
          :after="afterEdit"
        />
      </PartList>
      <NameInput
        v-if="entry.isWritable"
        label="New field"
        :taken="names"
        :spell="toFieldname"
        @commit="add"
      />
    </div>
    <FormPreview :entry="entry" />
  </div>
</template>
