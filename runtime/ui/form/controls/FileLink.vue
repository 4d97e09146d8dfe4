<script setup lang="ts">
import { computed } from 'vue'
import type { Attachment } from '../../../schema/api.ts'
import Icon from '../../parts/Icon.vue'

/** The name of an attached file, as a link to it. */
const { file, localUrl = undefined } = defineProps<{
  file: Attachment
  /** The browser's own copy of the file, which is then downloaded in place of its `url`. */
  localUrl?: string
}>()

/** The value may come from any back end, and a `javascript:` address must never become a link. */
const SAFE_URL = /^(?:https?:|blob:|\/)/i

const href = computed(() => (SAFE_URL.test(file.url) ? file.url : undefined))
</script>

<template>
  <a
    class="sc-file"
    :href="localUrl ?? href"
    :download="localUrl && file.name"
    target="_blank"
    rel="noopener"
    ><Icon name="file" /><span>{{ file.name }}</span></a
  >
</template>
