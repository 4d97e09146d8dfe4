<script setup lang="ts">
import { computed } from 'vue'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import LocalText from '../../parts/LocalText.vue'

const props = defineProps<{
  page: number
  pageSize: number
  shown: number
  hasMore: boolean
  count?: number
}>()
const emit = defineEmits<{ page: [page: number] }>()
const { t } = useUI()
const offset = computed(() => (props.page - 1) * props.pageSize)
</script>

<template>
  <div v-if="shown > 0 || page > 1" class="sc-footer">
    <LocalText
      v-if="shown > 0"
      class="sc-help"
      role="status"
      :text="
        t(count === undefined ? 'range' : 'rangeOf', {
          from: offset + 1,
          to: offset + shown,
          count,
        })
      "
    />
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
