<script setup lang="ts">
import {
  DropdownMenuContent,
  DropdownMenuItem,
  DropdownMenuRoot,
  DropdownMenuTrigger,
} from 'reka-ui'
import type { MenuItem, MenuProps } from './types.ts'

/** A menu that drops down from the button in its slot. */
const { returnFocus } = defineProps<MenuProps>()
const isOpen = defineModel<boolean>('open', { default: false })

let chosen: MenuItem | undefined

/** Runs the chosen item after the focus has returned, so that a dialog it opens keeps the focus. */
function onClosed(event: Event): void {
  if (returnFocus) {
    event.preventDefault()
    returnFocus()
  }
  if (chosen) setTimeout(chosen.action)
  chosen = undefined
}
</script>

<template>
  <DropdownMenuRoot v-model:open="isOpen" :modal="false">
    <DropdownMenuTrigger as-child>
      <slot />
    </DropdownMenuTrigger>
    <DropdownMenuContent
      class="sc-popup sc-menu"
      align="end"
      :side-offset="4"
      :collision-padding="8"
      loop
      @close-auto-focus="onClosed"
    >
      <DropdownMenuItem
        v-for="item in items"
        :key="item.label"
        :class="['sc-option', { 'sc-danger': item.isDangerous }]"
        :disabled="item.disabled"
        @select="chosen = item"
      >
        {{ item.label }}
      </DropdownMenuItem>
    </DropdownMenuContent>
  </DropdownMenuRoot>
</template>
