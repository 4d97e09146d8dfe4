<script setup lang="ts">
import { computed } from 'vue'
import type { StonecropError } from '../../schema/errors.ts'
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import ANotice from '../parts/ANotice.vue'
import { useHost } from './context.ts'

const { error } = defineProps<{
  error: Pick<StonecropError, 'code' | 'message'>
  retry?: () => unknown
}>()
const ui = useUI()
const host = useHost()

const NOTICES = {
  NOT_FOUND: ['not-found', 'notFound'],
  FORBIDDEN: ['forbidden', 'forbidden'],
  UNAUTHENTICATED: ['forbidden', 'signInNeeded'],
} as const
const notice = computed(() =>
  error.code in NOTICES
    ? NOTICES[error.code as keyof typeof NOTICES]
    : (['error', 'failed'] as const),
)
host.onFailure?.(error.code)
host.useTitle?.(() => ui.t(notice.value[1]))
</script>

<template>
  <component :is="host.signIn" v-if="host.signIn && error.code === 'UNAUTHENTICATED'" />
  <component
    :is="ui.part('notice', ANotice)"
    v-else
    :kind="notice[0]"
    :title="ui.t(notice[1])"
    :message="error.message"
  >
    <AButton v-if="retry && notice[0] === 'error'" :label="ui.t('tryAgain')" @click="retry" />
    <slot />
  </component>
</template>
