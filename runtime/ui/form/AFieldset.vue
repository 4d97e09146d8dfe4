<script setup lang="ts">
import Icon from '../parts/Icon.vue'

/** A group of fields under a heading. In a form's schema, its own `schema` lists the fields. */
const { collapsible = true } = defineProps<{
  /** The heading. */
  label?: string
  /** Lets the user fold the group away, if it has a label. Default: true. */
  collapsible?: boolean
}>()
/** Whether a collapsible group is unfolded. Default: true. */
const isOpen = defineModel<boolean>('open', { default: true })
defineSlots<{
  /** The content of the group. */
  default?: () => unknown
}>()

function onToggle(event: Event): void {
  isOpen.value = (event.target as HTMLDetailsElement).open
}
</script>

<template>
  <details
    v-if="label && collapsible"
    class="sc-root sc-section"
    :open="isOpen"
    @toggle="onToggle"
    @reveal="isOpen = true"
  >
    <summary class="sc-section-title"><Icon name="chevron-right" />{{ label }}</summary>
    <slot />
  </details>
  <fieldset v-else class="sc-root sc-section">
    <legend v-if="label" class="sc-section-title">
      {{ label }}
    </legend>
    <slot />
  </fieldset>
</template>
