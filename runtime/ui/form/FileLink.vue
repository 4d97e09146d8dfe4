<script setup lang="ts">
import { computed } from 'vue'
import type { Attachment } from '../../schema/api.ts'
import Icon from '../parts/Icon.vue'

const { file } = defineProps<{ file: Attachment }>()
/** The value may come from any back end, and a `javascript:` address must never become a link. */
const href = computed(() => /^(?:https?:|blob:|\/)/i.test(file.url) ? file.url : undefined)
</script>

<template>
  <a class="sc-file" :href="href" target="_blank" rel="noopener"><Icon name="file" /><span>{{ file.name }}</span></a>
</template>
