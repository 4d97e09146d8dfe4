<script setup lang="ts">
import { computed } from 'vue'
import { useEditor } from './editor.ts'
import NameInput from './NameInput.vue'
import { doctypeProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const {
  resolved,
  mode,
  renameDoctype,
  workspace: { entries },
} = useEditor(() => entry)
const others = computed(() =>
  entries.value.filter(({ file }) => file !== entry.file).map(({ slug }) => slug),
)
const fields = computed(
  () =>
    resolved.value?.fields.filter(({ column }) => column).map(({ fieldname }) => fieldname) ?? [],
)
</script>

<template>
  <div class="sc-split">
    <div class="sc-stack">
      <NameInput
        label="Name"
        :name="entry.name"
        :taken="others"
        :mode="mode"
        @commit="renameDoctype"
      />
      <PropertyForm :entry="entry" :path="[]" :properties="doctypeProperties(fields, others)" />
    </div>
    <section class="sc-preview" aria-label="The file">
      <span class="sc-label">{{ entry.file }}</span>
      <pre class="sc-code sc-listing" tabindex="0" v-text="entry.text" />
    </section>
  </div>
</template>
