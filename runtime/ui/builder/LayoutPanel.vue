<script setup lang="ts">
import type { JSONPath } from 'jsonc-parser'
import { computed, shallowRef } from 'vue'
import AButton from '../parts/AButton.vue'
import { useEditor } from './editor.ts'
import FormPreview from './FormPreview.vue'
import NameInput from './NameInput.vue'
import PartList from './PartList.vue'
import { sectionProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const { resolved, mode, edit } = useEditor(() => entry)
/** The section that is open, as its group and its place there. */
const open = shallowRef<[number, number | undefined]>()
const tabs = computed(() => entry.data?.layout?.tabs ?? [])
const labels = computed(() => tabs.value.map(({ label }) => label))
const groups = computed(() => [
  { path: ['layout', 'sections'] as JSONPath, sections: entry.data?.layout?.sections ?? [] },
  ...tabs.value.map(({ sections }, tab) => ({
    path: ['layout', 'tabs', tab, 'sections'] as JSONPath,
    sections,
  })),
])
const unplaced = computed(() => {
  const placed = groups.value.flatMap(({ sections }) => sections.flatMap(({ fields }) => fields))
  return (
    resolved.value?.fields
      .filter(({ hidden, fieldname }) => !hidden && !placed.includes(fieldname))
      .map(({ fieldname }) => fieldname) ?? []
  )
})

function addSection(group: number): void {
  const { path, sections } = groups.value[group]!
  open.value = [group, sections.length]
  edit((json) => json.set([...path, sections.length], { fields: [] }))
}

function addTab(label: string): void {
  open.value = [groups.value.length, 0]
  edit((json) =>
    json.set(['layout', 'tabs', tabs.value.length], { label, sections: [{ fields: [] }] }),
  )
}
</script>

<template>
  <div class="sc-split">
    <div class="sc-stack">
      <p class="sc-help">Fields that no section holds come first.</p>
      <section
        v-for="({ path, sections }, group) in groups"
        :key="group"
        class="sc-stack sc-group"
        :aria-label="labels[group - 1] ?? 'Above the tabs'"
      >
        <div v-if="group > 0" class="sc-group-head">
          <NameInput
            label="Tab"
            :name="labels[group - 1]"
            :taken="labels"
            :mode="mode"
            @commit="(label) => edit((json) => json.set([...path.slice(0, -1), 'label'], label))"
          />
          <template v-if="entry.isWritable">
            <AButton
              variant="quiet"
              icon="arrow-up"
              icon-only
              label="Move the tab up"
              :disabled="group === 1"
              @click="edit((json) => json.move(['layout', 'tabs'], group - 1, group - 2))"
            />
            <AButton
              variant="quiet"
              icon="close"
              icon-only
              :label="`Remove ${labels[group - 1]}`"
              @click="edit((json) => json.set(path.slice(0, -1), undefined))"
            />
          </template>
        </div>
        <PartList
          v-slot="{ index }"
          :model-value="open?.[0] === group ? open[1] : undefined"
          label="Sections"
          :can-edit="entry.isWritable"
          can-move
          :items="
            sections.map(({ label, fields }, place) => ({
              name: label ?? `Section ${place + 1}`,
              note: fields.join(', '),
            }))
          "
          @update:model-value="open = [group, $event]"
          @move="(from, to) => edit((json) => json.move(path, from, to))"
          @remove="(index) => edit((json) => json.set([...path, index], undefined))"
        >
          <PropertyForm
            :entry="entry"
            :path="[...path, index]"
            :properties="sectionProperties(unplaced)"
          />
        </PartList>
        <AButton
          v-if="entry.isWritable"
          variant="quiet"
          icon="plus"
          label="Add a section"
          @click="addSection(group)"
        />
      </section>
      <NameInput v-if="entry.isWritable" label="New tab" :taken="labels" @commit="addTab" />
    </div>
    <FormPreview :entry="entry" />
  </div>
</template>
