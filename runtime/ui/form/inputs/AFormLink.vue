<script setup lang="ts">
import { computed, inject, onMounted, shallowRef, watch } from 'vue'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import type { AFormLinkNavigator, AFormLinkValue, InputProps, LinkFilter } from '../../types.ts'
import { useSearch } from '../../use-search.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'
import SuggestInput from '../controls/SuggestInput.vue'

const props = defineProps<
  InputProps & {
    /** The slug of the target, for the arrow. */
    doctype?: string
    /** Gets what is typed, or the id of a value that has no `displayText`. */
    filterFunction?: LinkFilter
    /** Shows that it is loading, from the first search on. */
    isAsync?: boolean
    formatter?: (value: AFormLinkValue) => string
    icon?: 'arrow-right' | 'chevron-right'
    placeholder?: string
  }
>()
const value = defineModel<AFormLinkValue | null>()

const { t } = useUI()
const navigator = inject<AFormLinkNavigator | undefined>('aformLinkNavigator', undefined)
const { found, isLoading, failure, search } = useSearch(() => props.filterFunction)
const typed = shallowRef<string>()
const resolved = shallowRef<AFormLinkValue>()

const hasId = computed(() => (value.value?.id ?? '') !== '')
const isSameId = (other: AFormLinkValue | undefined): boolean =>
  String(other?.id) === String(value.value?.id)
const textOf = (link: AFormLinkValue): string =>
  props.formatter?.(link) ?? link.displayText ?? String(link.id)
const text = computed(() =>
  hasId.value
    ? textOf(
        value.value!.displayText === undefined && isSameId(resolved.value)
          ? resolved.value!
          : value.value!,
      )
    : '',
)

onMounted(() =>
  watch(
    () => value.value?.id,
    async (id) => {
      if (!hasId.value || value.value!.displayText !== undefined) return
      // If this fails, the id stands for the title.
      resolved.value =
        (await Promise.resolve(props.filterFunction?.(String(id))).catch(() => []))?.find(
          isSameId,
        ) ?? resolved.value
    },
    { immediate: true },
  ),
)

function onType(written: string): void {
  typed.value = written
  if (written === '' && hasId.value) value.value = null
}

function pick(index: number): void {
  ;[value.value, typed.value] = [found.value[index]!, undefined]
}
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="frameOf(props)" :text="text">
    <SuggestInput
      v-bind="control"
      :class="{ 'sc-loading': isAsync && isLoading }"
      :model-value="typed ?? text"
      :choices="found.map(textOf)"
      :is-loading="isLoading"
      picks-first
      :empty-text="filterFunction && (failure ?? t('noResults'))"
      :placeholder="placeholder ?? '—'"
      :disabled="!isEditable"
      @update:model-value="onType"
      @search="search"
      @pick="pick"
      @leave="typed = undefined"
    />
    <AButton
      v-if="hasId && !bare"
      class="sc-inset"
      variant="quiet"
      :icon="icon ?? 'arrow-right'"
      icon-only
      :label="t('openLinked', { name: text })"
      @click="navigator?.navigate(doctype ?? '', value!.id)"
    />
  </FieldFrame>
</template>
