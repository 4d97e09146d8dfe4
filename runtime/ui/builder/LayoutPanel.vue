<script setup lang="ts">
/** Arranges a doctype's fields in sections and tabs, beside a preview of its form. */
import type { JSONPath } from 'jsonc-parser'
import { computed, shallowRef } from 'vue'
import type { DoctypeMeta } from '../../schema/definitions/doctype.ts'
import AButton from '../parts/AButton.vue'
import { useEditor } from './editor.ts'
import FormPreview from './FormPreview.vue'
import NameInput from './NameInput.vue'
import PartList, { type PartItem } from './PartList.vue'
import { sectionProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

/** The sections above the tabs, or those of one tab. */
interface SectionGroup {
  /** Where the list of sections is in the file. */
  path: JSONPath
  sections: NonNullable<NonNullable<DoctypeMeta['layout']>['sections']>
  tab?: { index: number; label: string }
}

const { entry } = defineProps<{ entry: Entry }>()

const TABS_PATH = ['layout', 'tabs']

const { resolved, mode, edit } = useEditor(() => entry)
const openSection = shallowRef<{ groupIndex: number; index: number | undefined }>()

const tabs = computed(() => entry.data?.layout?.tabs ?? [])
const tabLabels = computed(() => tabs.value.map(({ label }) => label))
const groups = computed((): SectionGroup[] => [
  { path: ['layout', 'sections'], sections: entry.data?.layout?.sections ?? [] },
  ...tabs.value.map(({ label, sections }, index) => ({
    path: [...TABS_PATH, index, 'sections'],
    sections,
    tab: { index, label },
  })),
])
const unplacedFields = computed(() => {
  const sections = groups.value.flatMap((group) => group.sections)
  const placed = sections.flatMap((section) => section.fields)
  const fields = resolved.value?.fields ?? []
  return fields
    .filter(({ hidden, fieldname }) => !hidden && !placed.includes(fieldname))
    .map(({ fieldname }) => fieldname)
})

function itemsOf({ sections }: SectionGroup): PartItem[] {
  return sections.map(({ label, fields }, index) => ({
    name: label ?? `Section ${index + 1}`,
    note: fields.join(', '),
  }))
}

function openIndexIn(groupIndex: number): number | undefined {
  return openSection.value?.groupIndex === groupIndex ? openSection.value.index : undefined
}

function addSection({ path, sections }: SectionGroup, groupIndex: number): void {
  openSection.value = { groupIndex, index: sections.length }
  edit((json) => json.set([...path, sections.length], { fields: [] }))
}

function moveSection({ path }: SectionGroup, from: number, to: number): void {
  edit((json) => json.move(path, from, to))
}

function removeSection({ path }: SectionGroup, index: number): void {
  edit((json) => json.set([...path, index], undefined))
}

function addTab(label: string): void {
  openSection.value = { groupIndex: groups.value.length, index: 0 }
  edit((json) => json.set([...TABS_PATH, tabs.value.length], { label, sections: [{ fields: [] }] }))
}

function renameTab(index: number, label: string): void {
  edit((json) => json.set([...TABS_PATH, index, 'label'], label))
}

function moveTabUp(index: number): void {
  edit((json) => json.move(TABS_PATH, index, index - 1))
}

function removeTab(index: number): void {
  edit((json) => json.set([...TABS_PATH, index], undefined))
}
</script>

<template>
  <div class="sc-split">
    <div class="sc-stack">
      <p class="sc-help">Fields that no section holds come first.</p>
      <section
        v-for="(group, groupIndex) in groups"
        :key="groupIndex"
        class="sc-stack sc-group"
        :aria-label="group.tab?.label ?? 'Above the tabs'"
      >
        <div v-if="group.tab" class="sc-group-head">
          <NameInput
            label="Tab"
            :name="group.tab.label"
            :taken="tabLabels"
            :mode="mode"
            @commit="renameTab(group.tab.index, $event)"
          />
          <template v-if="entry.isWritable">
            <AButton
              variant="quiet"
              icon="arrow-up"
              icon-only
              label="Move the tab up"
              :disabled="group.tab.index === 0"
              @click="moveTabUp(group.tab.index)"
            />
            <AButton
              variant="quiet"
              icon="close"
              icon-only
              :label="`Remove ${group.tab.label}`"
              @click="removeTab(group.tab.index)"
            />
          </template>
        </div>
        <PartList
          v-slot="{ index }"
          :model-value="openIndexIn(groupIndex)"
          label="Sections"
          :can-edit="entry.isWritable"
          can-move
          :items="itemsOf(group)"
          @update:model-value="openSection = { groupIndex, index: $event }"
          @move="(from, to) => moveSection(group, from, to)"
          @remove="removeSection(group, $event)"
        >
          <PropertyForm
            :entry="entry"
            :path="[...group.path, index]"
            :properties="sectionProperties(unplacedFields)"
          />
        </PartList>
        <AButton
          v-if="entry.isWritable"
          variant="quiet"
          icon="plus"
          label="Add a section"
          @click="addSection(group, groupIndex)"
        />
      </section>
      <NameInput v-if="entry.isWritable" label="New tab" :taken="tabLabels" @commit="addTab" />
    </div>
    <FormPreview :entry="entry" />
  </div>
</template>
