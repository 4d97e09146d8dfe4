<script setup lang="ts">
/** Asks a question that is answered with yes or no. Closing the dialog counts as no. */
import { computed } from 'vue'
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import ADialog from '../parts/ADialog.vue'

const { label } = defineProps<{
  message: string
  /** The label of the button that says yes. */
  label?: string
}>()
const emit = defineEmits<{ answer: [isYes: boolean] }>()

const { t } = useUI()
const isDestructive = computed(() => label === t('delete') || label === t('discard'))
</script>

<template>
  <ADialog :title="message" kind="question" @close="emit('answer', false)">
    <div class="sc-dialog-buttons">
      <AButton kind="cancel" :label="t('cancel')" @click="emit('answer', false)" />
      <AButton
        :variant="isDestructive ? 'danger' : 'primary'"
        :label="label ?? t('yes')"
        @click="emit('answer', true)"
      />
    </div>
  </ADialog>
</template>
