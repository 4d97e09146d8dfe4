<script setup lang="ts">
import Icon from './Icon.vue'
import type { NoticeProps } from './types.ts'

/** A message in the place of content that is missing, such as an empty list or an error. */
defineProps<NoticeProps>()

const ICONS = { empty: 'list', error: 'alert', forbidden: 'lock', 'not-found': 'search' }
</script>

<template>
  <div :class="['sc-notice', `sc-notice--${kind}`]" :role="kind === 'empty' ? 'status' : 'alert'">
    <Icon :name="ICONS[kind]" />
    <component :is="kind === 'empty' ? 'strong' : 'h1'">
      {{ title }}
    </component>
    <p v-if="message" v-text="message" />
    <slot />
  </div>
</template>
