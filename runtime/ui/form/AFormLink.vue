<script setup lang="ts">
import { computed, inject, ref, shallowRef, useId } from 'vue'
import type { AFormLinkNavigator, AFormLinkValue, FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

const props = defineProps<{
  label?: string
  mode?: FormMode
  /** The slug of the target, for the arrow. */
  doctype?: string
  filterFunction?: (search: string) => AFormLinkValue[] | Promise<AFormLinkValue[]>
}>()
const value = defineModel<AFormLinkValue | null>()

const navigator = inject<AFormLinkNavigator | undefined>('aformLinkNavigator', undefined)
const listId = useId()
/** What the user is typing, if they are. */
const search = ref<string>()
const choices = shallowRef<AFormLinkValue[]>()
const active = ref(0)
let latestSearch = 0

const isEditable = computed(() => (props.mode ?? 'edit') === 'edit')
const hasId = computed(() => (value.value?.id ?? '') !== '')
const textOf = (link: AFormLinkValue): string => link.displayText ?? String(link.id)

async function offer(text: string): Promise<void> {
  if (!isEditable.value) return
  const current = ++latestSearch
  const found = await props.filterFunction?.(text)
  if (current === latestSearch) [choices.value, active.value] = [found, 0]
}

function close(): void {
  latestSearch++
  search.value = choices.value = undefined
}

function choose(link: AFormLinkValue | null): void {
  value.value = link
  close()
}

function onInput(event: Event): void {
  search.value = (event.target as HTMLInputElement).value
  if (search.value === '') value.value = null
  void offer(search.value)
}

function onKeydown(event: KeyboardEvent): void {
  const count = choices.value?.length ?? 0
  if (event.key === 'ArrowDown' && !choices.value) void offer('')
  else if (event.key === 'ArrowDown' || event.key === 'ArrowUp') active.value = (active.value + (event.key === 'ArrowDown' ? 1 : count - 1)) % (count || 1)
  else if (event.key === 'Enter' && (count > 0 || search.value)) choose(choices.value?.[active.value] ?? value.value ?? null)
  else if (event.key === 'Escape' && choices.value) close()
  else return
  event.preventDefault()
}

function onBlur(): void {
  // Without a list to choose from, what was typed is the key itself.
  if (!props.filterFunction && search.value) choose({ id: search.value })
  else close()
}
</script>

<template>
  <FieldFrame v-slot="{ control }" :label="label">
    <div class="sc-link">
      <input
        v-bind="control" class="sc-input" type="text" role="combobox" autocomplete="off" aria-autocomplete="list"
        :aria-expanded="Boolean(choices)" :aria-controls="listId" :aria-activedescendant="choices?.length ? `${listId}-${active}` : undefined"
        :value="search ?? (value && hasId ? textOf(value) : '')" :readonly="!isEditable"
        @click="offer(search ?? '')" @input="onInput" @keydown="onKeydown" @blur="onBlur"
      >
      <button v-if="value && hasId && doctype && mode !== 'display'" type="button" class="sc-link-arrow" :aria-label="`Open ${textOf(value)}`" @click="navigator?.navigate(doctype, value.id)">
        →
      </button>
      <ul v-show="choices" :id="listId" class="sc-choices" role="listbox" :aria-label="`Choices for ${label}`">
        <li v-for="(choice, index) in choices" :id="`${listId}-${index}`" :key="choice.id" role="option" :aria-selected="index === active" @mousedown.prevent="choose(choice)">
          {{ textOf(choice) }}
        </li>
        <li v-if="choices?.length === 0" class="sc-help" role="presentation">
          Nothing matches.
        </li>
      </ul>
    </div>
  </FieldFrame>
</template>
