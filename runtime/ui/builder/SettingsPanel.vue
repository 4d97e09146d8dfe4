<script setup lang="ts">
/** Edits a doctype's name and its other top-level settings, beside the text of its file. */
import { computed } from 'vue'
import { useEditor } from './editor.ts'
import NameInput from './NameInput.vue'
import { doctypeProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const { resolved, mode, renameDoctype, workspace } = useEditor(() => entry)

const otherSlugs = computed(() =>
  workspace.entries.value.filter(({ file }) => file !== entry.file).map(({ slug }) => slug),
)
const properties = computed(() => {
  const fields = resolved.value?.fields ?? []
  const storedFields = fields.filter(({ column }) => column).map(({ fieldname }) => fieldname)
  return doctypeProperties(storedFields, otherSlugs.value)
})
</script>

<template>
  <div class="sc-split">
    <div class="sc-stack">
      <NameInput
        label="Name"
        :name="entry.name"
        :taken="otherSlugs"
        :mode="mode"
        @commit="renameDoctype"
      />
      <PropertyForm :entry="entry" :path="[]" :properties="properties" />
    </div>
    <section class="sc-preview" aria-label="The file">
      <span class="sc-label">{{ entry.file }}</span>
      <pre class="sc-code sc-listing" tabindex="0" v-text="entry.text" />
    </section>
  </div>
</template>
