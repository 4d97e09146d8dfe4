<script setup lang="ts">
import { computed, shallowRef, useId, useTemplateRef, watch } from 'vue'
import { useUI } from '../context.ts'
import ADialog from '../parts/ADialog.vue'
import Icon from '../parts/Icon.vue'
import { useSearch } from '../use-search.ts'
import type { PaletteProps } from './CommandPalette.vue'
import type { Command } from './types.ts'

const props = defineProps<PaletteProps>()
const emit = defineEmits<{ choose: [command: Command]; close: [] }>()

const MOST_COMMANDS = 30
const { t } = useUI()
const id = useId()
const list = useTemplateRef('list')
const text = shallowRef('')
const active = shallowRef(0)
const { found, isLoading, failure, search: start } = useSearch(() => props.search)
const results = computed(() => [
  ...(props.commands?.(text.value).slice(0, MOST_COMMANDS) ?? []),
  ...(isLoading.value ? [] : found.value),
])
/** Enter came before the results did. */
let isWaiting = false

function choose(): void {
  const command = results.value[active.value]
  isWaiting = !command && isLoading.value
  if (command) emit('choose', command)
}

function move(step: number): void {
  active.value = (active.value + step + results.value.length) % results.value.length || 0
  list.value?.children[active.value]?.scrollIntoView({ block: 'nearest' })
}

watch(
  text,
  () => {
    ;[active.value, isWaiting] = [0, false]
    start(text.value)
  },
  { immediate: true },
)
watch(isLoading, () => isWaiting && choose())
</script>

<template>
  <ADialog :title="t('search')" kind="palette" @close="emit('close')">
    <label class="sc-palette-input">
      <Icon name="search" />
      <input
        v-model="text"
        role="combobox"
        autocomplete="off"
        :aria-label="t('searchEverything')"
        :placeholder="placeholder ?? t('searchEverything')"
        aria-expanded="true"
        :aria-controls="id"
        :aria-activedescendant="results.length > 0 ? `${id}-${active}` : undefined"
        @keydown.down.prevent="move(1)"
        @keydown.up.prevent="move(-1)"
        @keydown.enter.prevent="choose"
        @keydown.esc="emit('close')"
      />
    </label>
    <div :id="id" ref="list" class="sc-palette-results" role="listbox" :aria-label="t('search')">
      <div
        v-for="(command, index) in results"
        :id="`${id}-${index}`"
        :key="index"
        class="sc-option"
        role="option"
        :aria-selected="index === active"
        @pointermove="active = index"
        @click="emit('choose', command)"
      >
        <span class="sc-clip">{{ command.title }}</span>
        <span class="sc-help sc-push">{{ command.description }}</span>
      </div>
      <div
        v-if="results.length === 0 || failure"
        class="sc-option sc-help"
        role="option"
        aria-disabled="true"
      >
        {{ failure ?? t(isLoading ? 'loading' : 'noResults') }}
      </div>
    </div>
  </ADialog>
</template>
