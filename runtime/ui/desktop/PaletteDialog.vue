<script setup lang="ts">
/** The dialog of `CommandPalette`. It is mounted anew each time, and so starts empty. */
import { computed, shallowRef, useId, useTemplateRef, watch } from 'vue'
import { useUI } from '../context.ts'
import ADialog from '../parts/ADialog.vue'
import Icon from '../parts/Icon.vue'
import { useSearch } from '../use-search.ts'
import type { Command, PaletteProps } from './types.ts'

const props = defineProps<PaletteProps>()
const emit = defineEmits<{ choose: [command: Command]; close: [] }>()

const MAX_COMMANDS = 30

const { t } = useUI()
const id = useId()
const list = useTemplateRef('list')
const text = shallowRef('')
const activeIndex = shallowRef(0)
const { found, isLoading, failure, search: startSearch } = useSearch(() => props.search)
/** Set when Enter is pressed before the results have come, so that it takes effect when they do. */
let isEnterPending = false

const results = computed(() => {
  const commands = props.commands?.(text.value).slice(0, MAX_COMMANDS) ?? []
  return isLoading.value ? commands : [...commands, ...found.value]
})
const activeOptionId = computed(() =>
  results.value.length > 0 ? optionIdOf(activeIndex.value) : undefined,
)
const statusText = computed(() => failure.value ?? t(isLoading.value ? 'loading' : 'noResults'))

function optionIdOf(index: number): string {
  return `${id}-${index}`
}

function chooseActive(): void {
  const command = results.value[activeIndex.value]
  isEnterPending = !command && isLoading.value
  if (command) emit('choose', command)
}

/** Moves to the next or the previous result, and wraps around at the ends. */
function moveActive(step: 1 | -1): void {
  const count = results.value.length
  activeIndex.value = count === 0 ? 0 : (activeIndex.value + step + count) % count
  list.value?.children[activeIndex.value]?.scrollIntoView({ block: 'nearest' })
}

watch(
  text,
  () => {
    activeIndex.value = 0
    isEnterPending = false
    startSearch(text.value)
  },
  { immediate: true },
)
watch(isLoading, () => {
  if (isEnterPending) chooseActive()
})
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
        :aria-activedescendant="activeOptionId"
        @keydown.down.prevent="moveActive(1)"
        @keydown.up.prevent="moveActive(-1)"
        @keydown.enter.prevent="chooseActive"
        @keydown.esc="emit('close')"
      />
    </label>
    <div :id="id" ref="list" class="sc-palette-results" role="listbox" :aria-label="t('search')">
      <div
        v-for="(command, index) in results"
        :id="optionIdOf(index)"
        :key="index"
        class="sc-option"
        role="option"
        :aria-selected="index === activeIndex"
        @pointermove="activeIndex = index"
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
        {{ statusText }}
      </div>
    </div>
  </ADialog>
</template>
