<script setup lang="ts">
/** The tabs that edit one doctype, with the list of its problems below them. */
import { computed } from 'vue'
import { isObject } from '../../schema/json.ts'
import { validateDoctype } from '../../schema/definitions/validate.ts'
import { isError, type Problem } from '../../schema/model/problems.ts'
import AButton from '../parts/AButton.vue'
import ATabs from '../parts/ATabs.vue'
import FieldsPanel from './FieldsPanel.vue'
import LayoutPanel from './LayoutPanel.vue'
import LinksPanel from './LinksPanel.vue'
import PermissionsPanel from './PermissionsPanel.vue'
import SettingsPanel from './SettingsPanel.vue'
import WorkflowPanel from './WorkflowPanel.vue'
import { useWorkspace, type Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()
/** The label of the open tab, in lower case. */
const tab = defineModel<string | undefined>('tab')

/** `keys` are the top-level keys of the file that a panel edits. Settings has all the others. */
const PANELS = [
  { label: 'Fields', component: FieldsPanel, keys: ['fields', 'schema'] },
  { label: 'Links', component: LinksPanel, keys: ['links'] },
  { label: 'Layout', component: LayoutPanel, keys: ['layout'] },
  { label: 'Workflow', component: WorkflowPanel, keys: ['workflow'] },
  { label: 'Permissions', component: PermissionsPanel, keys: ['permissions'] },
  { label: 'Settings', component: SettingsPanel, keys: [] },
]
const LABELS = PANELS.map(({ label }) => label)

const workspace = useWorkspace()

const tabIndex = computed({
  get() {
    const index = LABELS.findIndex((label) => label.toLowerCase() === tab.value)
    return Math.max(0, index)
  },
  set(index) {
    tab.value = LABELS[index]!.toLowerCase()
  },
})
const problems = computed(() => workspace.problems.value.filter(({ file }) => file === entry.file))
const invalidTabs = computed(() => {
  const labelsWithErrors = problems.value.filter(isError).map(tabLabelOf)
  return LABELS.map((label) => labelsWithErrors.includes(label))
})
/** The panels can mend their own errors, but not a file that came with the wrong shape. */
const canShowPanels = computed(() => {
  if (!isObject(entry.data)) return false
  return entry.isEdited || validateDoctype({ name: entry.name, ...entry.data }).success
})
const invalidFileText = computed(
  () =>
    `${entry.file} is not a valid doctype. Mend it in your editor; \`stonecrop check\` says where.`,
)

function tabLabelOf({ path }: Problem): string {
  const key = String(path[0])
  return PANELS.find(({ keys }) => keys.includes(key))?.label ?? 'Settings'
}
</script>

<template>
  <div class="sc-builder-body">
    <div v-if="entry.isStale" class="sc-conflicts sc-toolbar" role="alert">
      <p>{{ entry.file }} has changed on the disk since you began to edit it.</p>
      <AButton class="sc-push" label="Take the file" @click="workspace.discard(entry)" />
      <AButton label="Keep my edits" @click="workspace.keepEdits(entry)" />
    </div>
    <ATabs
      v-if="canShowPanels"
      v-slot="{ index }"
      v-model="tabIndex"
      :labels="LABELS"
      :invalid="invalidTabs"
      is-lazy
    >
      <component :is="PANELS[index]!.component" :entry="entry" />
    </ATabs>
    <p v-else class="sc-alert" v-text="invalidFileText" />
    <ul v-if="problems.length > 0" class="sc-problems" aria-label="Problems">
      <li
        v-for="({ severity, path, message }, index) in problems"
        :key="index"
        :class="severity === 'error' ? 'sc-danger' : 'sc-help'"
      >
        <span class="sc-code">{{ path.join('.') }}</span> {{ message }}
      </li>
    </ul>
  </div>
</template>
