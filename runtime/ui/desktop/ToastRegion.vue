<script setup lang="ts">
/** Shows a toast. The region is always rendered, so that screen readers announce what enters it. */
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import type { Toast } from './use-messages.ts'

defineProps<{ toast?: Toast }>()
const emit = defineEmits<{ close: [] }>()

const { t } = useUI()
</script>

<template>
  <div class="sc-toasts" aria-live="polite">
    <div v-if="toast" :class="['sc-toast', { 'sc-toast--error': toast.isError }]">
      {{ toast.message }}
      <AButton variant="quiet" icon="close" icon-only :label="t('close')" @click="emit('close')" />
    </div>
  </div>
</template>
