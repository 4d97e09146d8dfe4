<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import type { WorkflowMeta } from '../../schema/definitions/workflow.ts'
import {
  fieldsIn,
  fieldsKeyOf,
  forgetState,
  removeAction,
  renameAction,
  renameState,
} from '../../schema/editing/rename.ts'
import { isObject } from '../../schema/json.ts'
import { lookupKey, snakeToCamel } from '../../schema/naming.ts'
import { nextStateOf, readWorkflow } from '../../schema/workflow.ts'
import ACheckbox from '../form/inputs/ACheckbox.vue'
import AButton from '../parts/AButton.vue'
import { useEditor } from './editor.ts'
import GraphDiagram from './GraphDiagram.vue'
import NameInput from './NameInput.vue'
import PartList from './PartList.vue'
import { actionProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const { resolved, edit } = useEditor(() => entry)
const [openState, openAction] = [shallowRef<number>(), shallowRef<number>()]
const isInherited = computed(() => !entry.data?.workflow && Boolean(resolved.value?.workflow))
const isMachine = computed(() => isObject(entry.data?.workflow?.states))
const workflow = computed(() =>
  isInherited.value ? resolved.value!.workflow! : readWorkflow(entry.data?.workflow ?? {}),
)
const [states, actions] = [
  computed(() => workflow.value.states),
  computed(() => Object.keys(workflow.value.actions)),
]
const canEdit = computed(() => entry.isWritable && !isInherited.value && !isMachine.value)
const mode = computed(() => (canEdit.value ? 'edit' : 'read'))
const noteOf = (state: string): string =>
  [
    state === workflow.value.initial && 'start',
    workflow.value.lockedStates.includes(state) && 'locked',
  ]
    .filter(Boolean)
    .join(', ')
const edges = computed(() =>
  Object.entries(workflow.value.actions).flatMap(([key, action]) =>
    (action.allowedStates ?? states.value).flatMap((from) =>
      nextStateOf(action, from)
        ? [{ key, from, to: nextStateOf(action, from)!, label: action.label }]
        : [],
    ),
  ),
)

/** The same workflow in the form that can be edited here, if each event has one target. */
const plain = computed((): WorkflowMeta | undefined => {
  const entries = Object.entries(workflow.value.actions).map(
    ([name, { transitions = {}, ...action }]) => ({
      name,
      action,
      targets: [...new Set(Object.values(transitions))],
    }),
  )
  if (entries.some(({ targets }) => targets.length > 1)) return undefined
  const { initial, lockedStates } = workflow.value
  return {
    states: states.value,
    initial,
    ...(lockedStates.length > 0 && { lockedStates }),
    actions: Object.fromEntries(
      entries.map(({ name, action, targets: [nextState] }) => [
        name,
        { ...action, ...(nextState && { nextState }) },
      ]),
    ),
  }
})

function choose(state?: number, action?: number): void {
  ;[openState.value, openAction.value] = [state, action]
}

function addState(name: string): void {
  edit((json) => {
    const status = fieldsIn(json).findIndex(
      ({ fieldname, options }) =>
        fieldname === 'status' && Array.isArray(options) && !options.includes(name),
    )
    if (status >= 0) json.set([fieldsKeyOf(json), status, 'options', Infinity], name)
    json.set(['workflow', 'states', states.value.length], name)
  })
}

function addAction(name: string, definition: object = {}): void {
  choose(undefined, actions.value.length)
  edit((json) => json.set(['workflow', 'actions', name], definition))
}

function connect(from: string, to: string): void {
  const wish = snakeToCamel(`to_${to.replace(/[^\p{L}\d]+/gu, '_')}`)
  const name = [wish, ...actions.value.map((_, index) => `${wish}${index + 2}`)].find(
    (candidate) => !actions.value.some((other) => lookupKey(other) === lookupKey(candidate)),
  )!
  addAction(name, { allowedStates: [from], nextState: to })
}

/** An action goes with the state that it leads to, or with the last that it starts from. */
function removeState(state: string): void {
  edit((json) => {
    const orphans = Object.entries(workflow.value.actions).filter(
      ([, { allowedStates, nextState }]) => nextState === state || String(allowedStates) === state,
    )
    for (const [name] of orphans) removeAction(json, name)
    forgetState(json, state)
  })
}

function setLocked(state: string, isLocked: unknown): void {
  const locked = states.value.filter((other) =>
    other === state ? isLocked : workflow.value.lockedStates.includes(other),
  )
  edit((json) => json.set(['workflow', 'lockedStates'], locked.length > 0 ? locked : undefined))
}

const toActionName = (typed: string): string =>
  snakeToCamel(typed.replace(/\s+/g, '_')).replace(/^./, (letter) => letter.toLowerCase())
</script>

<template>
  <div class="sc-split">
    <div class="sc-stack">
      <template v-if="isInherited || isMachine">
        <p
          class="sc-help"
          v-text="
            isInherited
              ? `This is the workflow of ${entry.data?.inherits}.`
              : 'This workflow is written as an XState config.'
          "
        />
        <AButton
          v-if="entry.isWritable && plain"
          :label="isInherited ? 'Edit a copy here' : 'Rewrite it, to edit it here'"
          @click="edit((json) => json.set(['workflow'], plain))"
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
        :model-value="openState"
        label="States"
        :items="states.map((name) => ({ name, note: noteOf(name) }))"
        :can-edit="canEdit"
        can-move
        @update:model-value="choose($event)"
        @move="(from, to) => edit((json) => json.move(['workflow', 'states'], from, to))"
        @remove="removeState(states[$event]!)"
      >
        <NameInput
          label="Name"
          :name="states[index]"
          :taken="states"
          :mode="mode"
          @commit="(name) => edit((json) => renameState(json, states[index]!, name))"
        />
        <ACheckbox
          label="Records start here"
          :model-value="workflow.initial === states[index]"
          :mode="mode"
          @update:model-value="
            (isOn) =>
              edit((json) => json.set(['workflow', 'initial'], isOn ? states[index] : undefined))
          "
        />
        <ACheckbox
          label="Locked against edits"
          :model-value="workflow.lockedStates.includes(states[index]!)"
          :mode="mode"
          @update:model-value="setLocked(states[index]!, $event)"
        />
      </PartList>
      <NameInput v-if="canEdit" label="New state" :taken="states" @commit="addState" />
      <h2 class="sc-label" v-text="'Actions'" />
      <PartList
        v-slot="{ index }"
        :model-value="openAction"
        label="Actions"
        :can-edit="canEdit"
        :items="
          actions.map((name) => ({
            name,
            note: workflow.actions[name]!.nextState && `to ${workflow.actions[name]!.nextState}`,
          }))
        "
        @update:model-value="choose(undefined, $event)"
        @remove="(index) => edit((json) => removeAction(json, actions[index]!))"
      >
        <NameInput
          label="Name"
          :name="actions[index]"
          :taken="actions"
          :mode="mode"
          @commit="(name) => edit((json) => renameAction(json, actions[index]!, name))"
        />
        <PropertyForm
          v-if="!isInherited && !isMachine"
          :entry="entry"
          :path="['workflow', 'actions', actions[index]!]"
          :properties="
            actionProperties(states, resolved?.fields.map((field) => field.fieldname) ?? [])
          "
        />
      </PartList>
      <NameInput
        v-if="canEdit"
        label="New action"
        :taken="actions"
        :spell="toActionName"
        @commit="addAction($event)"
      />
    </div>
    <div class="sc-preview sc-preview--diagram">
      <p
        class="sc-help"
        v-text="
          states.length === 0
            ? 'Add states, and they show here.'
            : canEdit
              ? 'Drag from the dot of one state to another, to add an action.'
              : ''
        "
      />
      <GraphDiagram
        label="Diagram of the workflow"
        direction="TB"
        :nodes="states.map((id) => ({ id, label: id, note: noteOf(id) }))"
        :edges="edges"
        :chosen-node="states[openState ?? -1]"
        :chosen-edge="actions[openAction ?? -1]"
        :can-connect="canEdit"
        @node="choose(states.indexOf($event))"
        @edge="choose(undefined, actions.indexOf($event))"
        @connect="connect"
      />
    </div>
  </div>
</template>
