<script setup lang="ts">
/** The default header of a page. Its slot holds the buttons. */
import { isPlainClick } from '../focus.ts'
import ABadge from '../parts/ABadge.vue'
import type { HeaderProps } from './types.ts'

const { parent } = defineProps<HeaderProps>()

function onParentClick(event: MouseEvent): void {
  if (isPlainClick(event)) parent?.open()
}
</script>

<template>
  <div class="sc-header">
    <div class="sc-heading">
      <a v-if="parent" class="sc-crumb" :href="parent.href" @click="onParentClick">{{
        parent.label
      }}</a>
      <component :is="`h${level ?? 1}`" class="sc-title">
        {{ title }}
      </component>
      <ABadge v-if="state" :text="state" :among="states" />
    </div>
    <div class="sc-tools">
      <slot />
    </div>
  </div>
</template>
