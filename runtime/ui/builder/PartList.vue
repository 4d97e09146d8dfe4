<script setup lang="ts">
import { nextTick, shallowRef, useTemplateRef } from 'vue'
import AButton from '../parts/AButton.vue'

/** Parts of a doctype, of which one is open. They are moved by dragging, by their buttons, or with Alt and the arrows. */
const { items, canMove } = defineProps<{
  label: string
  items: readonly { name: string; note?: string; hasError?: boolean }[]
  canEdit: boolean
  canMove?: boolean
}>()
const emit = defineEmits<{ move: [from: number, to: number]; remove: [index: number] }>()
const open = defineModel<number | undefined>()

const list = useTemplateRef('list')
const dragged = shallowRef<number>()

async function move(from: number | undefined, to: number): Promise<void> {
  if (!canMove || from === undefined || from === to || to < 0 || to >= items.length) return
  emit('move', from, to)
  if (open.value !== undefined) open.value = to
  await nextTick()
  list.value!.children[to]!.querySelector('button')!.focus()
}

function remove(index: number): void {
  open.value = undefined
  emit('remove', index)
}
</script>

<template>
  <ul v-if="items.length > 0" ref="list" class="sc-parts" :aria-label="label">
    <li
      v-for="({ name, note, hasError }, index) in items"
      :key="index"
      :class="{ 'sc-part--open': open === index }"
      @dragover.prevent
      @drop.prevent="move(dragged, index)"
    >
      <div
        class="sc-part"
        :draggable="canEdit && canMove"
        @dragstart="dragged = index"
        @dragend="dragged = undefined"
      >
        <button
          type="button"
          :aria-expanded="open === index"
          @click="open = open === index ? undefined : index"
          @keydown.alt.up.prevent="canEdit && move(index, index - 1)"
          @keydown.alt.down.prevent="canEdit && move(index, index + 1)"
        >
          <span class="sc-clip">{{ name }}</span>
          <span v-if="hasError" class="sc-error-dot" role="img" aria-label="has errors" />
          <span class="sc-help sc-clip sc-push">{{ note }}</span>
        </button>
        <template v-if="canEdit && open === index">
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
      <div v-if="open === index" class="sc-stack">
        <slot :index="index" />
      </div>
    </li>
  </ul>
</template>
