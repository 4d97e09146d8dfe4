<script setup lang="ts">
import { computed } from 'vue'
import { isObject } from '../../schema/json.ts'
import { validateDoctype } from '../../schema/definitions/validate.ts'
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
const tab = defineModel<string | undefined>('tab')

const PANELS = {
  Fields: FieldsPanel,
  Links: LinksPanel,
  Layout: LayoutPanel,
  Workflow: WorkflowPanel,
  Permissions: PermissionsPanel,
  Settings: SettingsPanel,
}
const LABELS = Object.keys(PANELS) as (keyof typeof PANELS)[]
const KEYS = [['fields', 'schema'], ['links'], ['layout'], ['workflow'], ['permissions']]

const workspace = useWorkspace()
const index = computed({
  get: () =>
    Math.max(
      0,
      LABELS.findIndex((label) => label.toLowerCase() === tab.value),
    ),
  set: (place) => (tab.value = LABELS[place]!.toLowerCase()),
})
const problems = computed(() => workspace.problems.value.filter(({ file }) => file === entry.file))
const invalid = computed(() =>
  LABELS.map((_, place) =>
    problems.value.some(
      ({ severity, path }) =>
        severity === 'error' &&
        (KEYS[place]
          ? KEYS[place].includes(String(path[0]))
          : !KEYS.flat().includes(String(path[0]))),
    ),
  ),
)
/** The panels can mend what they have done themselves, but not a file whose very shape is wrong. */
const isReadable = computed(
  () =>
    isObject(entry.data) &&
    (entry.isEdited || validateDoctype({ name: entry.name, ...entry.data }).success),
)
</script>

<template>
  <div class="sc-builder-body">
    <div v-if="entry.isStale" class="sc-conflicts sc-toolbar" role="alert">
      <p>{{ entry.file }} has changed on the disk since you began to edit it.</p>
      <AButton class="sc-push" label="Take the file" @click="workspace.discard(entry)" />
      <AButton label="Keep my edits" @click="workspace.keepEdits(entry)" />
    </div>
    <ATabs
      v-if="isReadable"
      v-slot="{ index: place }"
      v-model="index"
      :labels="LABELS"
      :invalid="invalid"
      is-lazy
    >
      <component :is="PANELS[LABELS[place]!]" :entry="entry" />
    </ATabs>
    <p
      v-else
      class="sc-alert"
      v-text="
        `${entry.file} is not a valid doctype. Mend it in your editor; \`stonecrop check\` says where.`
      "
    />
    <ul v-if="problems.length > 0" class="sc-problems" aria-label="Problems">
      <li
        v-for="({ severity, path, message }, place) in problems"
        :key="place"
        :class="severity === 'error' ? 'sc-danger' : 'sc-help'"
      >
        <span class="sc-code">{{ path.join('.') }}</span> {{ message }}
      </li>
    </ul>
  </div>
</template>
