<script setup lang="ts">
import type { FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

defineProps<{ mode?: FormMode }>()
const value = defineModel<{ name: string, url: string } | null>()
</script>

<template>
  <FieldFrame v-slot="{ control }">
    <div class="sc-joined">
      <output v-bind="control" class="sc-value">
        <a v-if="value" :href="/^(https?:)?\//.test(value.url) ? value.url : undefined" rel="noopener">{{ value.name }}</a>
        <template v-else>No file</template>
      </output>
      <button v-if="value && (mode ?? 'edit') === 'edit'" type="button" class="sc-button" @click="value = null">
        Remove
      </button>
    </div>
  </FieldFrame>
</template>
