<script setup lang="ts">
// Reka UI's Combobox and Autocomplete do not fit here, because of how they treat keys. They stop
// Enter from bubbling, which a grid needs in order to move on, and take Home and End from the
// caret. They highlight the first choice on every input, so Enter would replace free text. Nor do
// they pick on Tab, or hold keys back while a search is running.
import { useEventListener } from '@vueuse/core'
import {
  computed,
  nextTick,
  shallowRef,
  useId,
  useTemplateRef,
  watch,
  type CSSProperties,
} from 'vue'
import { required } from '../../../schema/assert.ts'
import { useUI } from '../../context.ts'
import { listPositionFor } from './list-position.ts'
import { replayKeys } from './replay-keys.ts'

/**
 * A text box with a list of suggestions. The list is a popover in the browser's top layer, so that
 * no table or dialog clips it.
 */
const props = defineProps<{
  choices: readonly string[]
  isLoading?: boolean
  /** Shown when there are no choices. */
  emptyText?: string
  /** Enter and Tab take the first choice, once something is typed. */
  picksFirst?: boolean
}>()
const emit = defineEmits<{
  /** The user took the choice at this index. */
  pick: [index: number]
  /** Choices are needed for this text. */
  search: [text: string]
  /** The box lost the focus. */
  leave: []
}>()
const text = defineModel<string>({ default: '' })
defineOptions({ inheritAttrs: false })

const { t } = useUI()
const id = useId()
const input = useTemplateRef('input')
const list = useTemplateRef('list')
const isOpen = shallowRef(false)
const hasTyped = shallowRef(false)
/** The choice that the user has moved to with the arrow keys. */
const movedTo = shallowRef<number>()
const listPosition = shallowRef<CSSProperties>()
/**
 * A fast typist presses Enter or Tab before the choices have loaded, and types on. That key and all
 * after it are held here, and replayed when the choices are there.
 */
let heldKeys: KeyboardEvent[] = []

const hasQuery = computed(() => hasTyped.value && text.value !== '')

/** The choice that Enter or Tab would take, or -1. */
const activeIndex = computed(() => {
  if (movedTo.value !== undefined) return movedTo.value
  return props.picksFirst && hasQuery.value && props.choices.length > 0 ? 0 : -1
})

/** What the list says when it has no choices. */
const note = computed(() => {
  if (props.choices.length > 0) return undefined
  return props.isLoading ? t('loading') : props.emptyText
})

const isShown = computed(() => isOpen.value && (props.choices.length > 0 || Boolean(note.value)))
const shownChoices = computed(() => (isShown.value ? props.choices : []))
const activeId = computed(() =>
  isShown.value && activeIndex.value >= 0 ? `${id}-${activeIndex.value}` : undefined,
)

function inputElement(): HTMLInputElement {
  return required(input.value, 'The box is mounted while it gets events')
}

function open(): void {
  const { readOnly, value } = inputElement()
  if (readOnly) return
  isOpen.value = true
  movedTo.value = undefined
  emit('search', value)
}

function close(): void {
  isOpen.value = false
  hasTyped.value = false
  heldKeys = []
}

function pick(index: number): void {
  close()
  emit('pick', index)
}

function moveBy(step: number): void {
  movedTo.value = Math.min(props.choices.length - 1, Math.max(0, activeIndex.value + step))
}

function onInput(): void {
  text.value = inputElement().value
  hasTyped.value = true
  heldKeys = []
  open()
}

function onClick(): void {
  if (!isOpen.value) open()
}

function onBlur(): void {
  close()
  emit('leave')
}

/** Keeps a key from the browser, and from a grid around the box. */
function consume(event: KeyboardEvent): void {
  event.preventDefault()
  event.stopPropagation()
}

function onKeydown(event: KeyboardEvent): void {
  const { key, altKey, isComposing } = event
  const isMoving = (key === 'ArrowDown' || key === 'ArrowUp') && !altKey && !isComposing
  const isChoosing = (key === 'Enter' || key === 'Tab') && isOpen.value && !isComposing
  const isTooEarly = isChoosing && props.isLoading && hasQuery.value

  if (key === 'Escape' && isShown.value) {
    close()
    event.preventDefault()
  } else if (isTooEarly || heldKeys.length > 0) {
    heldKeys.push(event)
    consume(event)
  } else if (isMoving) {
    if (isOpen.value) moveBy(key === 'ArrowDown' ? 1 : -1)
    else open()
    consume(event)
  } else if (isChoosing && activeIndex.value >= 0 && !props.isLoading) {
    pick(activeIndex.value)
    // Enter must not submit a form. Both keys still bubble, so that a grid goes to the next cell.
    if (key === 'Enter') event.preventDefault()
  }
}

function releaseHeldKeys(): void {
  if (props.isLoading) return
  const keys = heldKeys
  heldKeys = []
  // If the search found nothing, the user stays here. The keys were meant for the next field.
  const isDeadEnd = props.choices.length === 0 && Boolean(props.emptyText)
  if (!isDeadEnd) replayKeys(keys)
}

function positionList(): void {
  if (isShown.value && input.value) listPosition.value = listPositionFor(input.value)
}

async function toggleList(): Promise<void> {
  await nextTick()
  list.value?.togglePopover(isShown.value)
  positionList()
}

function scrollToActive(): void {
  list.value?.children[activeIndex.value]?.scrollIntoView({ block: 'nearest' })
}

watch(() => props.isLoading, releaseHeldKeys, { flush: 'post' })
watch(isShown, toggleList)
watch(activeIndex, scrollToActive, { flush: 'post' })
// Scroll events do not bubble, so those of a table or dialog are caught on their way down.
useEventListener('scroll', positionList, { capture: true })
</script>

<template>
  <input
    ref="input"
    v-bind="$attrs"
    class="sc-input"
    type="text"
    role="combobox"
    autocomplete="off"
    aria-autocomplete="list"
    :value="text"
    :aria-expanded="isShown"
    :aria-controls="id"
    :aria-activedescendant="activeId"
    :aria-busy="isLoading || undefined"
    @input="onInput"
    @focus="open"
    @click="onClick"
    @keydown="onKeydown"
    @blur="onBlur"
  />
  <div
    :id="id"
    ref="list"
    popover="manual"
    class="sc-popup sc-suggestions"
    role="listbox"
    tabindex="-1"
    :aria-label="text || t('search')"
    :style="listPosition"
    @mousedown.prevent
  >
    <div
      v-for="(choice, index) in shownChoices"
      :id="`${id}-${index}`"
      :key="index"
      class="sc-option"
      role="option"
      :aria-selected="index === activeIndex"
      @click="pick(index)"
    >
      {{ choice }}
    </div>
    <div v-if="isShown && note" class="sc-option sc-help" role="option" aria-disabled="true">
      {{ note }}
    </div>
  </div>
</template>
