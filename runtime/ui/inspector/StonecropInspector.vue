<script setup lang="ts">
/**
 * A tool for development that shows the state tree and the operation log. It can undo, redo, and go
 * to any step of the log. It renders nothing on the server.
 *
 * @example <StonecropInspector />
 */
import { useIntervalFn } from '@vueuse/core'
import { onMounted, shallowRef } from 'vue'
import type { Operation } from '../../core/operation-log.ts'
import { getStonecrop, requireStonecrop } from '../../core/plugin.ts'
import type { Stonecrop } from '../../core/stonecrop.ts'
import { useIsMounted } from '../context.ts'
import AButton from '../parts/AButton.vue'
import { preview } from './preview.ts'
import TreeNode from './TreeNode.vue'

const { stonecrop } = defineProps<{
  /** The instance to inspect, which may be that of another window. Default: the app's. */
  stonecrop?: Stonecrop
}>()

const POLL_MS = 300
/** The position in the log before its first operation. */
const START = -1

const { state, operationLog: log } = stonecrop ?? requireStonecrop()
const isMounted = useIsMounted()

// Our Vue cannot see changes to the state of another window, so that is polled by rendering again.
// For the same reason, the template calls functions where it would otherwise use computed values.
const revision = shallowRef(0)
const isOfAnotherApp = Boolean(stonecrop) && stonecrop !== getStonecrop()
if (isOfAnotherApp) useIntervalFn(renderAgain, POLL_MS)
onMounted(renderAgain)

function renderAgain(): void {
  revision.value++
}

function hasRecords(records: unknown): boolean {
  return Object.keys(records ?? {}).length > 0
}

function isTreeEmpty(): boolean {
  return !Object.values(state.tree).some(hasRecords)
}

function logHelp(): string {
  return log.operations.value.length > 0
    ? 'Choose a step to go to it. What the server has taken cannot be undone.'
    : 'Edit a field, and the step shows here.'
}

/** The start, and then each operation with its position in the log. */
function listSteps(): { position: number; operation?: Operation }[] {
  const steps = log.operations.value.map((operation, position) => ({ position, operation }))
  return [{ position: START }, ...steps]
}

/** An earlier step can be reached only if some operation after it can be undone. */
function canGoTo(position: number): boolean {
  if (position >= log.currentIndex.value) return true
  const laterOperations = log.operations.value.slice(position + 1)
  return laterOperations.some(({ reversible }) => reversible)
}

function toneOf({ error, reversible }: Operation): string {
  if (error) return 'sc-tone--red'
  return reversible ? 'sc-tone--blue' : 'sc-tone--grey'
}

/** The path without the doctype and the record's id, unless that is all there is. */
function shortPathOf({ path }: Operation): string {
  return path.split('.').slice(2).join('.') || path
}

function describe({ changes, description, error }: Operation): string {
  const [first, ...others] = changes
  const parts = [description, error]
  if (first) parts.push(`${preview(first.before)} → ${preview(first.after)}`)
  if (others.length > 0) parts.push(`and ${others.length} more`)
  return parts.filter(Boolean).join(' · ')
}

function undo(): void {
  log.undo()
  renderAgain()
}

function redo(): void {
  log.redo()
  renderAgain()
}

function goTo(position: number): void {
  log.goTo(position)
  renderAgain()
}
</script>

<template>
  <div v-if="isMounted" class="sc-root sc-inspector" :data-revision="revision">
    <section aria-label="State tree" tabindex="0">
      <h2 class="sc-label" v-text="'State tree'" />
      <p v-if="isTreeEmpty()" class="sc-help" v-text="'Open a record, and it shows here.'" />
      <template v-for="(records, slug) in state.tree" :key="slug">
        <TreeNode
          v-if="hasRecords(records)"
          class="sc-code"
          :name="slug"
          :value="records"
          :depth="0"
          :revision="revision"
        />
      </template>
    </section>
    <section aria-label="Operation log">
      <div class="sc-toolbar">
        <h2 class="sc-label" v-text="'Operation log'" />
        <AButton class="sc-push" label="Undo" :disabled="!log.canUndo.value" @click="undo" />
        <AButton label="Redo" :disabled="!log.canRedo.value" @click="redo" />
      </div>
      <p class="sc-help" v-text="logHelp()" />
      <ol v-if="log.operations.value.length > 0">
        <li v-for="{ position, operation } in listSteps()" :key="operation?.id ?? 0">
          <button
            type="button"
            :class="{ 'sc-step--undone': operation?.isUndone }"
            :aria-current="position === log.currentIndex.value ? 'step' : undefined"
            :disabled="!canGoTo(position)"
            @click="goTo(position)"
          >
            <template v-if="operation">
              <span :class="['sc-badge', toneOf(operation)]">{{ operation.type }}</span>
              <span class="sc-code sc-clip" :title="operation.path">{{
                shortPathOf(operation)
              }}</span>
              <span class="sc-help sc-clip">{{ describe(operation) }}</span>
            </template>
            <span v-else class="sc-help">The start</span>
          </button>
        </li>
      </ol>
    </section>
  </div>
</template>
