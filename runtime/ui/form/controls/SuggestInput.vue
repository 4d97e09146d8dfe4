<script setup lang="ts">
import {
  computed,
  nextTick,
  onBeforeUnmount,
  onMounted,
  shallowRef,
  useId,
  useTemplateRef,
  watch,
} from 'vue'
import { useUI } from '../../context.ts'
import { replayKeys } from './type-ahead.ts'

/** A text box with a list of suggestions. The list is in the top layer, so that no table or dialog clips it. */
const props = defineProps<{
  choices: readonly string[]
  isLoading?: boolean
  /** Shown when there are no choices. */
  emptyText?: string
  /** Enter and Tab take the first choice, once something is typed. */
  picksFirst?: boolean
}>()
const emit = defineEmits<{ pick: [index: number]; search: [text: string]; leave: [] }>()
const text = defineModel<string>({ default: '' })
defineOptions({ inheritAttrs: false })

const LIST_HEIGHT = 240
const { t } = useUI()
const id = useId()
const [input, list] = [useTemplateRef('input'), useTemplateRef('list')]
const isOpen = shallowRef(false)
const hasTyped = shallowRef(false)
const moved = shallowRef<number>()
const place = shallowRef<Record<string, string>>()
/** The keys of somebody who chose before the choices came, and typed on. */
let waiting: KeyboardEvent[] | undefined

const active = computed(
  () =>
    moved.value ??
    (props.picksFirst && hasTyped.value && text.value !== '' && props.choices.length > 0 ? 0 : -1),
)
const note = computed(() =>
  props.choices.length > 0 ? undefined : props.isLoading ? t('loading') : props.emptyText,
)
const isShown = computed(() => isOpen.value && Boolean(props.choices.length || note.value))

function position(): void {
  if (!isShown.value) return
  const { left, top, bottom, width } = input.value!.getBoundingClientRect()
  const isAbove = innerHeight - bottom < LIST_HEIGHT && top > innerHeight - bottom
  place.value = {
    left: `${left}px`,
    minWidth: `${width}px`,
    maxWidth: `${innerWidth - left - 8}px`,
    ...(isAbove ? { bottom: `${innerHeight - top + 4}px` } : { top: `${bottom + 4}px` }),
  }
}

function open(): void {
  if (input.value!.readOnly) return
  ;[isOpen.value, moved.value] = [true, undefined]
  emit('search', input.value!.value)
}

function onInput(): void {
  ;[text.value, hasTyped.value, waiting] = [input.value!.value, true, undefined]
  open()
}

function close(): void {
  ;[isOpen.value, hasTyped.value, waiting] = [false, false, undefined]
}

function pick(index: number): void {
  close()
  emit('pick', index)
}

function onKeydown(event: KeyboardEvent): void {
  const step = event.altKey || event.isComposing ? 0 : { ArrowDown: 1, ArrowUp: -1 }[event.key]
  const isChoosing =
    isOpen.value && !event.isComposing && (event.key === 'Enter' || event.key === 'Tab')
  if (event.key === 'Escape' && isShown.value) close()
  else if (waiting || (isChoosing && props.isLoading && hasTyped.value && text.value !== ''))
    waiting = [...(waiting ?? []), event]
  else if (step && !isOpen.value) open()
  else if (step) moved.value = Math.min(props.choices.length - 1, Math.max(0, active.value + step))
  else if (isChoosing && active.value >= 0 && !props.isLoading) pick(active.value)
  else return
  // A cell's editor goes on to the next cell; a form is not sent.
  if (event.key !== 'Tab' || waiting) event.preventDefault()
  if (step || waiting) event.stopPropagation()
}

watch(
  () => props.isLoading,
  (isLoading) => {
    if (isLoading || !waiting) return
    // With nothing to choose, the keys that followed were meant for a place that the user will not reach.
    const held = props.choices.length > 0 || !props.emptyText ? waiting : []
    waiting = undefined
    replayKeys(held)
  },
  { flush: 'post' },
)
watch(isShown, () => nextTick(() => list.value?.togglePopover(isShown.value)).then(position))
watch(active, () => list.value?.children[active.value]?.scrollIntoView({ block: 'nearest' }), {
  flush: 'post',
})
onMounted(() => addEventListener('scroll', position, true))
onBeforeUnmount(() => removeEventListener('scroll', position, true))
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
    :aria-activedescendant="isShown && active >= 0 ? `${id}-${active}` : undefined"
    :aria-busy="isLoading || undefined"
    @input="onInput"
    @focus="open"
    @click="isOpen || open()"
    @keydown="onKeydown"
    @blur="(close(), emit('leave'))"
  />
  <div
    :id="id"
    ref="list"
    popover="manual"
    class="sc-popup sc-suggestions"
    role="listbox"
    tabindex="-1"
    :aria-label="text || t('search')"
    :style="place"
    @mousedown.prevent
  >
    <div
      v-for="(choice, index) in isShown ? choices : []"
      :id="`${id}-${index}`"
      :key="index"
      class="sc-option"
      role="option"
      :aria-selected="index === active"
      @click="pick(index)"
    >
      {{ choice }}
    </div>
    <div v-if="isShown && note" class="sc-option sc-help" role="option" aria-disabled="true">
      {{ note }}
    </div>
  </div>
</template>
