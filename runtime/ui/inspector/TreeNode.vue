<script setup lang="ts">
/** Shows a value of the state tree. Its children are rendered only while it is open. */
import { shallowRef } from 'vue'
import { isContainer } from '../../core/paths.ts'
import { preview } from './preview.ts'

const { depth } = defineProps<{
  name: string
  value: unknown
  depth: number
  /** A new number renders the node again, for a value whose changes Vue cannot see. */
  revision: number
}>()

const MAX_CHILDREN = 200
/** The doctypes and their records start open. */
const OPEN_LEVELS = 2

const isOpen = shallowRef(depth < OPEN_LEVELS)

function onToggle(event: Event): void {
  isOpen.value = (event.target as HTMLDetailsElement).open
}
</script>

<template>
  <details
    v-if="isContainer(value) && Object.keys(value).length > 0"
    :open="isOpen"
    @toggle="onToggle"
  >
    <summary>
      {{ name }} <span class="sc-help">{{ Array.isArray(value) ? `[${value.length}]` : '' }}</span>
    </summary>
    <template v-if="isOpen">
      <TreeNode
        v-for="[key, child] in Object.entries(value).slice(0, MAX_CHILDREN)"
        :key="key"
        :name="key"
        :value="child"
        :depth="depth + 1"
        :revision="revision"
      />
      <div v-if="Object.keys(value).length > MAX_CHILDREN" v-text="'…'" />
    </template>
  </details>
  <div v-else class="sc-clip">
    <span class="sc-help">{{ name }}:</span> {{ preview(value) }}
  </div>
</template>
