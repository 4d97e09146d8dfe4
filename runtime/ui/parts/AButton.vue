<script setup lang="ts">
import { useUI } from '../context.ts'
import Icon from './Icon.vue'
import type { ButtonProps } from './types.ts'

const { kind = 'default', variant = 'secondary', type = 'button' } = defineProps<ButtonProps>()
const ui = useUI()
</script>

<template>
  <component
    :is="ui.config.buttons[kind]"
    v-if="ui.config.buttons?.[kind] && !iconOnly"
    v-bind="{ ...$props, kind, variant, type }"
  />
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
