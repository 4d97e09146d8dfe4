<script setup lang="ts">
import Icon from '../parts/Icon.vue'

/** A group of fields under a heading. In a schema, its `schema` holds them. */
const { collapsible = true } = defineProps<{ label?: string; collapsible?: boolean }>()
const isOpen = defineModel<boolean>('open', { default: true })
</script>

<template>
  <details
    v-if="label && collapsible"
    class="sc-root sc-section"
    :open="isOpen"
    @toggle="isOpen = ($event.target as HTMLDetailsElement).open"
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
