<script setup lang="ts">
import { computed } from 'vue'
import { useUI } from '../context.ts'
import Icon from './Icon.vue'
import type { ButtonProps } from './types.ts'

/** A button, or a link that looks like one. */
const {
  kind = 'default',
  variant = 'secondary',
  type = 'button',
  iconOnly,
} = defineProps<ButtonProps>()

const ui = useUI()

/** The app's own component for this kind of button. A button that is only an icon stays ours. */
const override = computed(() => (iconOnly ? undefined : ui.config.buttons?.[kind]))
</script>

<template>
  <component :is="override" v-if="override" v-bind="{ ...$props, kind, variant, type }" />
  <component
    :is="href ? 'a' : 'button'"
    v-else
    v-bind="href ? { href } : { type, disabled }"
    :class="['sc-button', `sc-button--${variant}`, { 'sc-button--icon': iconOnly }]"
    :aria-label="iconOnly ? label : undefined"
    :title="iconOnly ? label : undefined"
  >
    <Icon v-if="icon" :name="icon" />
    <span v-if="!iconOnly">{{ label }}</span>
    <slot />
  </component>
</template>
