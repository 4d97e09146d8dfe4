<script setup lang="ts">
/** Says which records a page holds, and offers the previous and the next page. */
import { computed } from 'vue'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import LocalText from '../../parts/LocalText.vue'

const props = defineProps<{
  /** Counts from 1. */
  page: number
  pageSize: number
  /** The number of records on this page. */
  shown: number
  hasMore: boolean
  /** The number of records on all pages, once it is known. */
  count?: number
}>()
const emit = defineEmits<{ page: [page: number] }>()

const { t } = useUI()
const rangeText = computed(() => {
  const { page, pageSize, shown, count } = props
  const offset = (page - 1) * pageSize
  const range = { from: offset + 1, to: offset + shown }
  return count === undefined ? t('range', range) : t('rangeOf', { ...range, count })
})
</script>

<template>
  <div v-if="shown > 0 || page > 1" class="sc-footer">
    <LocalText v-if="shown > 0" class="sc-help" role="status" :text="rangeText" />
    <template v-if="page > 1 || hasMore">
      <AButton
        class="sc-push"
        kind="page"
        :label="t('previousPage')"
        :disabled="page <= 1"
        @click="emit('page', page - 1)"
      />
      <AButton
        kind="page"
        :label="t('nextPage')"
        :disabled="!hasMore"
        @click="emit('page', page + 1)"
      />
    </template>
  </div>
</template>
