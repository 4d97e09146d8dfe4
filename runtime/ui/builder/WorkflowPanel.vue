<script setup lang="ts">
/** Edits a doctype's states and actions, in lists and in a diagram. */
import { computed, shallowRef } from 'vue'
import type { ActionDefinition } from '../../schema/definitions/workflow.ts'
import { removeAction, renameAction, renameState } from '../../schema/editing/rename.ts'
import { isObject } from '../../schema/json.ts'
import { nextStateOf, readWorkflow } from '../../schema/workflow.ts'
import ACheckbox from '../form/inputs/ACheckbox.vue'
import AButton from '../parts/AButton.vue'
import { useEditor } from './editor.ts'
import type { GraphEdge } from './graph.ts'
import GraphDiagram from './GraphDiagram.vue'
import NameInput from './NameInput.vue'
import PartList from './PartList.vue'
import { actionProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import {
  addState,
  nameActionTo,
  removeState,
  setLocked,
  toActionName,
  toEditableWorkflow,
} from './workflow-edits.ts'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const { resolved, edit } = useEditor(() => entry)
/** Either a state or an action is open, never both. */
const openPart = shallowRef<{ stateIndex?: number; actionIndex?: number }>({})

const inheritedWorkflow = computed(() =>
  entry.data?.workflow ? undefined : resolved.value?.workflow,
)
const workflow = computed(() => inheritedWorkflow.value ?? readWorkflow(entry.data?.workflow ?? {}))
const isXState = computed(() => isObject(entry.data?.workflow?.states))
/** An inherited workflow must be copied, and an XState config rewritten, before any edit. */
const needsRewrite = computed(() => Boolean(inheritedWorkflow.value) || isXState.value)
const editableWorkflow = computed(() => toEditableWorkflow(workflow.value))
const canEdit = computed(() => entry.isWritable && !needsRewrite.value)
const mode = computed(() => (canEdit.value ? 'edit' : 'read'))

const states = computed(() => workflow.value.states)
const actionNames = computed(() => Object.keys(workflow.value.actions))
const fieldnames = computed(() => resolved.value?.fields.map(({ fieldname }) => fieldname) ?? [])
const stateItems = computed(() => states.value.map((name) => ({ name, note: noteOf(name) })))
const actionItems = computed(() =>
  Object.entries(workflow.value.actions).map(([name, { nextState }]) => ({
    name,
    note: nextState && `to ${nextState}`,
  })),
)

const nodes = computed(() => states.value.map((id) => ({ id, label: id, note: noteOf(id) })))
const edges = computed(() => {
  const transitions: GraphEdge[] = []
  for (const [name, action] of Object.entries(workflow.value.actions)) {
    for (const from of action.allowedStates ?? states.value) {
      const to = nextStateOf(action, from)
      if (to) transitions.push({ key: name, from, to, label: action.label })
    }
  }
  return transitions
})

const originText = computed(() =>
  inheritedWorkflow.value
    ? `This is the workflow of ${entry.data?.inherits}.`
    : 'This workflow is written as an XState config.',
)
const diagramHelp = computed(() => {
  if (states.value.length === 0) return 'Add states, and they show here.'
  return canEdit.value ? 'Drag from the dot of one state to another, to add an action.' : ''
})

function noteOf(state: string): string {
  const notes: string[] = []
  if (state === workflow.value.initial) notes.push('start')
  if (workflow.value.lockedStates.includes(state)) notes.push('locked')
  return notes.join(', ')
}

function openState(stateIndex: number | undefined): void {
  openPart.value = { stateIndex }
}

function openAction(actionIndex: number | undefined): void {
  openPart.value = { actionIndex }
}

function rewriteWorkflow(): void {
  edit((json) => json.set(['workflow'], editableWorkflow.value))
}

function onAddState(state: string): void {
  edit((json) => addState(json, workflow.value, state))
}

function onMoveState(from: number, to: number): void {
  edit((json) => json.move(['workflow', 'states'], from, to))
}

function onRenameState(index: number, name: string): void {
  edit((json) => renameState(json, states.value[index]!, name))
}

function onRemoveState(index: number): void {
  edit((json) => removeState(json, workflow.value, states.value[index]!))
}

function onSetInitial(index: number, isInitial: boolean): void {
  edit((json) => json.set(['workflow', 'initial'], isInitial ? states.value[index] : undefined))
}

function onSetLocked(index: number, isLocked: boolean): void {
  edit((json) => setLocked(json, workflow.value, states.value[index]!, isLocked))
}

function onAddAction(name: string, definition: ActionDefinition = {}): void {
  openAction(actionNames.value.length)
  edit((json) => json.set(['workflow', 'actions', name], definition))
}

function onConnect(from: string, to: string): void {
  onAddAction(nameActionTo(to, actionNames.value), { allowedStates: [from], nextState: to })
}

function onRenameAction(index: number, name: string): void {
  edit((json) => renameAction(json, actionNames.value[index]!, name))
}

function onRemoveAction(index: number): void {
  edit((json) => removeAction(json, actionNames.value[index]!))
}
</script>

<template>
  <div class="sc-split">
    <div class="sc-stack">
      <template v-if="needsRewrite">
        <p class="sc-help" v-text="originText" />
        <AButton
          v-if="entry.isWritable && editableWorkflow"
          :label="inheritedWorkflow ? 'Edit a copy here' : 'Rewrite it, to edit it here'"
          @click="rewriteWorkflow"
        />
        <p
          v-else-if="entry.isWritable"
          class="sc-help"
          v-text="'An event has more than one target, so edit it in the file.'"
        />
      </template>
      <h2 class="sc-label" v-text="'States'" />
      <PartList
        v-slot="{ index }"
        :model-value="openPart.stateIndex"
        label="States"
        :items="stateItems"
        :can-edit="canEdit"
        can-move
        @update:model-value="openState"
        @move="onMoveState"
        @remove="onRemoveState"
      >
        <NameInput
          label="Name"
          :name="states[index]"
          :taken="states"
          :mode="mode"
          @commit="onRenameState(index, $event)"
        />
        <ACheckbox
          label="Records start here"
          :model-value="workflow.initial === states[index]"
          :mode="mode"
          @update:model-value="onSetInitial(index, Boolean($event))"
        />
        <ACheckbox
          label="Locked against edits"
          :model-value="workflow.lockedStates.includes(states[index]!)"
          :mode="mode"
          @update:model-value="onSetLocked(index, Boolean($event))"
        />
      </PartList>
      <NameInput v-if="canEdit" label="New state" :taken="states" @commit="onAddState" />
      <h2 class="sc-label" v-text="'Actions'" />
      <PartList
        v-slot="{ index }"
        :model-value="openPart.actionIndex"
        label="Actions"
        :can-edit="canEdit"
        :items="actionItems"
        @update:model-value="openAction"
        @remove="onRemoveAction"
      >
        <NameInput
          label="Name"
          :name="actionNames[index]"
          :taken="actionNames"
          :mode="mode"
          @commit="onRenameAction(index, $event)"
        />
        <PropertyForm
          v-if="!needsRewrite"
          :entry="entry"
          :path="['workflow', 'actions', actionNames[index]!]"
          :properties="actionProperties(states, fieldnames)"
        />
      </PartList>
      <NameInput
        v-if="canEdit"
        label="New action"
        :taken="actionNames"
        :to-name="toActionName"
        @commit="onAddAction($event)"
      />
    </div>
    <div class="sc-preview sc-preview--diagram">
      <p class="sc-help" v-text="diagramHelp" />
      <GraphDiagram
        label="Diagram of the workflow"
        direction="TB"
        :nodes="nodes"
        :edges="edges"
        :chosen-node="states[openPart.stateIndex ?? -1]"
        :chosen-edge="actionNames[openPart.actionIndex ?? -1]"
        :can-connect="canEdit"
        @node="openState(states.indexOf($event))"
        @edge="openAction(actionNames.indexOf($event))"
        @connect="onConnect"
      />
    </div>
  </div>
</template>
