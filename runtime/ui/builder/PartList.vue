<script setup lang="ts">
/**
 * Lists parts of a doctype, such as its fields. The slot gives the editor of the one that is open.
 * Parts are moved by dragging, by their buttons, or with Alt and the arrow keys.
 */
import { nextTick, shallowRef, useTemplateRef } from 'vue'
import { required } from '../../schema/assert.ts'
import AButton from '../parts/AButton.vue'

export interface PartItem {
  name: string
  note?: string
  hasError?: boolean
}

const { items, canEdit, canMove } = defineProps<{
  label: string
  items: readonly PartItem[]
  canEdit: boolean
  canMove?: boolean
}>()
const emit = defineEmits<{ move: [from: number, to: number]; remove: [index: number] }>()
const openIndex = defineModel<number | undefined>()

const list = useTemplateRef('list')
const draggedIndex = shallowRef<number>()

function toggle(index: number): void {
  openIndex.value = openIndex.value === index ? undefined : index
}

async function move(from: number, to: number): Promise<void> {
  const isInList = to >= 0 && to < items.length
  if (!canMove || from === to || !isInList) return
  emit('move', from, to)
  if (openIndex.value !== undefined) openIndex.value = to

  // The items are keyed by index, so the focus has to follow the part to its new position.
  await nextTick()
  const button = list.value?.children[to]?.querySelector('button')
  required(button, 'Every item of the list has a button').focus()
}

async function moveByKey(index: number, step: 1 | -1): Promise<void> {
  if (canEdit) await move(index, index + step)
}

async function dropAt(index: number): Promise<void> {
  if (draggedIndex.value !== undefined) await move(draggedIndex.value, index)
}

function remove(index: number): void {
  openIndex.value = undefined
  emit('remove', index)
}
</script>

<template>
  <ul v-if="items.length > 0" ref="list" class="sc-parts" :aria-label="label">
    <li
      v-for="({ name, note, hasError }, index) in items"
      :key="index"
      :class="{ 'sc-part--open': openIndex === index }"
      @dragover.prevent
      @drop.prevent="dropAt(index)"
    >
      <div
        class="sc-part"
        :draggable="canEdit && canMove"
        @dragstart="draggedIndex = index"
        @dragend="draggedIndex = undefined"
      >
        <button
          type="button"
          :aria-expanded="openIndex === index"
          @click="toggle(index)"
          @keydown.alt.up.prevent="moveByKey(index, -1)"
          @keydown.alt.down.prevent="moveByKey(index, 1)"
        >
          <span class="sc-clip">{{ name }}</span>
          <span v-if="hasError" class="sc-error-dot" role="img" aria-label="has errors" />
          <span class="sc-help sc-clip sc-push">{{ note }}</span>
        </button>
        <template v-if="canEdit && openIndex === index">
          <AButton
            v-if="canMove"
            variant="quiet"
            icon="arrow-up"
            icon-only
            label="Move up"
            :disabled="index === 0"
            @click="move(index, index - 1)"
          />
          <AButton
            v-if="canMove"
            variant="quiet"
            icon="arrow-down"
            icon-only
            label="Move down"
            :disabled="index === items.length - 1"
            @click="move(index, index + 1)"
          />
          <AButton
            variant="quiet"
            icon="close"
            icon-only
            :label="`Remove ${name}`"
            @click="remove(index)"
          />
        </template>
      </div>
      <div v-if="openIndex === index" class="sc-stack">
        <slot :index="index" />
      </div>
    </li>
  </ul>
</template>
