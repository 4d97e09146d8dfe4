<script setup lang="ts">
import { computed, onMounted, shallowReactive, shallowRef, watch } from 'vue'
import { choicesOf } from '../../../schema/field-types/text.ts'
import { isSameJson } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'
import { isLink, type TypedFormField } from '../../fields.ts'
import { isSaveShortcut } from '../../keyboard.ts'
import { lookUpLinks } from '../../links.ts'
import AButton from '../../parts/AButton.vue'
import LocalText from '../../parts/LocalText.vue'
import type { AFormLinkValue, InputProps, LinkFilter } from '../../types.ts'
import { useSearch } from '../../use-search.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'
import SuggestInput from '../controls/SuggestInput.vue'

/** Edits a field that holds a list, with a chip for each item. */
const props = defineProps<InputProps & { field: TypedFormField; filterFunction?: LinkFilter }>()
const value = defineModel<readonly unknown[] | null>()

const ui = useUI()
/** The text of the item that the user is adding. */
const draft = shallowRef('')
/** The titles of linked records, by id. One that is loading or was not found is undefined. */
const titles = shallowReactive(new Map<string, string | undefined>())
const { found, isLoading, search } = useSearch(() => props.filterFunction)

const items = computed(() => (Array.isArray(value.value) ? value.value : []))
const isEditMode = computed(() => (props.mode ?? 'edit') === 'edit')

const choices = computed(() => {
  const candidates = isLink(props.field) ? found.value : matchingOptions()
  return candidates.filter(({ id }) => !items.value.some((item) => isSameJson(item, id)))
})
const choiceTexts = computed(() =>
  choices.value.map((choice) => choice.displayText ?? String(choice.id)),
)

function matchingOptions(): AFormLinkValue[] {
  const query = draft.value.toLowerCase()
  return choicesOf(props.field)
    .filter((option) => option.toLowerCase().includes(query))
    .map((option) => ({ id: option, displayText: option }))
}

function textOf(item: unknown): string {
  return titles.get(String(item)) ?? ui.locale.format({ ...props.field, multiple: false }, item)
}

function pick(index: number): void {
  const { id, displayText } = choices.value[index]!
  titles.set(String(id), displayText)
  value.value = [...items.value, id]
  draft.value = ''
}

function remove(index: number): void {
  value.value = items.value.toSpliced(index, 1)
}

/** Adds what is typed to the list. A link can only be picked, so its text is dropped. */
function addDraft(): void {
  if (draft.value.trim() && !isLink(props.field)) {
    const added = ui.locale.parse(props.field, draft.value) as unknown[]
    value.value = [...items.value, ...added]
  }
  draft.value = ''
}

function onKeydown(event: KeyboardEvent): void {
  if (draft.value === '') {
    if (event.key === 'Backspace' && items.value.length > 0) remove(items.value.length - 1)
    return
  }
  if (event.defaultPrevented) return

  // What is typed must be in the value before Ctrl+S reads it.
  const endsItem = event.key === 'Enter' || event.key === 'Tab' || isSaveShortcut(event)
  if (event.key === 'Enter') event.preventDefault()
  if (endsItem) addDraft()
}

async function loadTitle(id: string): Promise<void> {
  titles.set(id, undefined)
  const links = await lookUpLinks(props.filterFunction, id)
  const link = links.find((candidate) => String(candidate.id) === id)
  titles.set(id, link?.displayText)
}

function loadMissingTitles(): void {
  if (!props.filterFunction) return
  for (const id of items.value.map(String)) {
    if (!titles.has(id)) loadTitle(id)
  }
}

// Titles are looked up only in the browser.
onMounted(() => watch(items, loadMissingTitles, { immediate: true }))
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="framePropsOf(props)" :is-group="!isEditMode">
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
          @click="remove(index)"
        />
      </span>
      <SuggestInput
        v-if="isEditable"
        v-bind="control"
        v-model="draft"
        :choices="choiceTexts"
        :is-loading="isLoading"
        picks-first
        @search="search"
        @pick="pick"
        @leave="addDraft"
      />
    </div>
  </FieldFrame>
</template>
