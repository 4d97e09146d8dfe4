<script setup lang="ts">
import { computed, inject, onMounted, shallowRef, watch } from 'vue'
import { useUI } from '../../context.ts'
import { lookUpLinks } from '../../links.ts'
import AButton from '../../parts/AButton.vue'
import type { AFormLinkNavigator, AFormLinkValue, InputProps, LinkFilter } from '../../types.ts'
import { useSearch } from '../../use-search.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'
import SuggestInput from '../controls/SuggestInput.vue'

/** A link to another record: a box that searches for one, and an arrow that opens it. */
const props = defineProps<
  InputProps & {
    /** The slug of the target doctype, which the arrow gives to the `aformLinkNavigator`. */
    doctype?: string
    /** Finds the choices. It gets what is typed, or the id of a value without `displayText`. */
    filterFunction?: LinkFilter
    /** Shows a sign of loading while a search is running. */
    isAsync?: boolean
    /** Gives the text of the value and of each choice. Default: `displayText`, or else the id. */
    formatter?: (value: AFormLinkValue) => string
    /** The icon of the arrow. Default: `arrow-right`. */
    icon?: 'arrow-right' | 'chevron-right'
    /** Shown while the box is empty. Default: a dash. */
    placeholder?: string
  }
>()
/** The linked record, or null for none. */
const value = defineModel<AFormLinkValue | null>()

const { t } = useUI()
const navigator = inject<AFormLinkNavigator | undefined>('aformLinkNavigator', undefined)
const { found, isLoading, failure, search } = useSearch(() => props.filterFunction)
/** What the user has typed, which is shown until they pick a choice or leave. */
const draft = shallowRef<string>()
/** The record that was looked up for a value that came without a title. */
const resolved = shallowRef<AFormLinkValue>()

/** The value, if it points to a record. */
const link = computed(() => {
  const hasId = (value.value?.id ?? '') !== ''
  return hasId ? value.value : undefined
})

const text = computed(() => {
  if (!link.value) return ''
  const lacksTitle = link.value.displayText === undefined
  if (lacksTitle && resolved.value && isCurrent(resolved.value)) return textOf(resolved.value)
  return textOf(link.value)
})

const emptyText = computed(() => {
  if (!props.filterFunction) return undefined
  return failure.value ?? t('noResults')
})

function isCurrent(other: AFormLinkValue): boolean {
  return String(other.id) === String(value.value?.id)
}

function textOf(choice: AFormLinkValue): string {
  return props.formatter?.(choice) ?? choice.displayText ?? String(choice.id)
}

/** Looks up the title of a value that has none. If that fails, the id is shown in its place. */
async function resolveTitle(): Promise<void> {
  if (!link.value || link.value.displayText !== undefined) return
  const candidates = await lookUpLinks(props.filterFunction, String(link.value.id))
  const match = candidates.find(isCurrent)
  if (match) resolved.value = match
}

function onType(input: string): void {
  draft.value = input
  if (input === '' && link.value) value.value = null
}

function pick(index: number): void {
  value.value = found.value[index]
  draft.value = undefined
}

// Titles are looked up only in the browser.
onMounted(() => watch(() => value.value?.id, resolveTitle, { immediate: true }))
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="framePropsOf(props)" :text="text">
    <SuggestInput
      v-bind="control"
      :class="{ 'sc-loading': isAsync && isLoading }"
      :model-value="draft ?? text"
      :choices="found.map(textOf)"
      :is-loading="isLoading"
      picks-first
      :empty-text="emptyText"
      :placeholder="placeholder ?? '—'"
      :disabled="!isEditable"
      @update:model-value="onType"
      @search="search"
      @pick="pick"
      @leave="draft = undefined"
    />
    <AButton
      v-if="link && !bare"
      class="sc-inset"
      variant="quiet"
      :icon="icon ?? 'arrow-right'"
      icon-only
      :label="t('openLinked', { name: text })"
      @click="navigator?.navigate(doctype ?? '', link.id)"
    />
  </FieldFrame>
</template>
