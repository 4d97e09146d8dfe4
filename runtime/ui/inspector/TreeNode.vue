<script setup lang="ts">
import { shallowRef } from 'vue'
import { isContainer } from '../../core/paths.ts'
import { preview } from './preview.ts'

/** Its children are rendered only while it is open. `revision` renders it again where Vue cannot see the value change. */
const { depth } = defineProps<{ name: string; value: unknown; depth: number; revision: number }>()
const MOST_CHILDREN = 200
const isOpen = shallowRef(depth < 2)
</script>

<template>
  <details
    v-if="isContainer(value) && Object.keys(value).length > 0"
    :open="isOpen"
    @toggle="isOpen = ($event.target as HTMLDetailsElement).open"
  >
    <summary>
      {{ name }} <span class="sc-help">{{ Array.isArray(value) ? `[${value.length}]` : '' }}</span>
    </summary>
    <template v-if="isOpen">
      <TreeNode
        v-for="[key, child] in Object.entries(value).slice(0, MOST_CHILDREN)"
        :key="key"
        :name="key"
        :value="child"
        :depth="depth + 1"
        :revision="revision"
      />
      <div v-if="Object.keys(value).length > MOST_CHILDREN" v-text="'…'" />
    </template>
  </details>
  <div v-else class="sc-clip">
    <span class="sc-help">{{ name }}:</span> {{ preview(value) }}
  </div>
</template>
