<script setup lang="ts">
import { computed, onMounted, shallowReactive, shallowRef, watch } from 'vue'
import { choicesOf } from '../../../schema/field-types/text.ts'
import { isSameJson } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'
import { isLink, type TypedFormField } from '../../fields.ts'
import AButton from '../../parts/AButton.vue'
import LocalText from '../../parts/LocalText.vue'
import type { InputProps, LinkFilter } from '../../types.ts'
import { useSearch } from '../../use-search.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'
import SuggestInput from '../controls/SuggestInput.vue'

/** Edits a field that holds a list. */
const props = defineProps<InputProps & { field: TypedFormField; filterFunction?: LinkFilter }>()
const value = defineModel<readonly unknown[] | null>()

const ui = useUI()
const typed = shallowRef('')
const titles = shallowReactive(new Map<string, string | undefined>())
const { found, isLoading, search } = useSearch(() => props.filterFunction)

const items = computed(() => (Array.isArray(value.value) ? value.value : []))
const textOf = (item: unknown): string =>
  titles.get(String(item)) ?? ui.locale.format({ ...props.field, multiple: false }, item)
const choices = computed(() => {
  const listed = choicesOf(props.field)
    .filter((choice) => choice.toLowerCase().includes(typed.value.toLowerCase()))
    .map((id) => ({ id, displayText: id }))
  return (isLink(props.field) ? found.value : listed).filter(
    ({ id }) => !items.value.some((item) => isSameJson(item, id)),
  )
})

function pick(index: number): void {
  const { id, displayText } = choices.value[index]!
  titles.set(String(id), displayText)
  ;[value.value, typed.value] = [[...items.value, id], '']
}

function addTyped(): void {
  if (typed.value.trim() && !isLink(props.field))
    value.value = [...items.value, ...(ui.locale.parse(props.field, typed.value) as unknown[])]
  typed.value = ''
}

function onKeydown(event: KeyboardEvent): void {
  if (event.key === 'Backspace' && typed.value === '' && items.value.length > 0)
    value.value = items.value.slice(0, -1)
  // What is typed must be in the value before a shortcut such as Ctrl+S reads it.
  const isSaving = (event.ctrlKey || event.metaKey) && event.key === 's'
  if (
    event.defaultPrevented ||
    typed.value === '' ||
    !(isSaving || event.key === 'Enter' || event.key === 'Tab')
  )
    return
  if (event.key === 'Enter') event.preventDefault()
  addTyped()
}

onMounted(() =>
  watch(
    items,
    () =>
      items.value
        .map(String)
        .filter((id) => props.filterFunction && !titles.has(id))
        .forEach(async (id) => {
          titles.set(id, undefined)
          titles.set(
            id,
            (await Promise.resolve(props.filterFunction!(id)).catch(() => [])).find(
              (link) => String(link.id) === id,
            )?.displayText,
          )
        }),
    { immediate: true },
  ),
)
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="frameOf(props)"
    :is-group="(mode ?? 'edit') !== 'edit'"
  >
    <div
      v-bind="isEditable ? {} : control"
      :class="['sc-chips', { 'sc-input': mode !== 'display' }]"
      @keydown="onKeydown"
    >
      <span v-for="(item, index) in items" :key="index" class="sc-chip">
        <LocalText :text="textOf(item)" />
        <AButton
          v-if="isEditable"
          variant="quiet"
          icon="close"
          icon-only
          tabindex="-1"
          :label="ui.t('removeItem', { name: textOf(item) })"
          @click="value = items.toSpliced(index, 1)"
        />
      </span>
      <SuggestInput
        v-if="isEditable"
        v-bind="control"
        v-model="typed"
        :choices="choices.map((choice) => choice.displayText ?? String(choice.id))"
        :is-loading="isLoading"
        picks-first
        @search="search"
        @pick="pick"
        @leave="addTyped"
      />
    </div>
  </FieldFrame>
</template>
