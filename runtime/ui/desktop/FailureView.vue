<script setup lang="ts">
/** Stands in for a view that could not load. A Guest gets the host's sign-in form, if any. */
import { computed } from 'vue'
import type { ErrorCode, StonecropError } from '../../schema/errors.ts'
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import ANotice from '../parts/ANotice.vue'
import type { NoticeProps } from '../parts/types.ts'
import type { Strings } from '../strings.ts'
import { useHost } from './context.ts'

interface Notice {
  kind: NoticeProps['kind']
  titleKey: keyof Strings
}

const { error } = defineProps<{
  error: Pick<StonecropError, 'code' | 'message'>
  /** Offered as a button, unless the record is missing or forbidden. */
  retry?: () => unknown
}>()

const NOTICES: Partial<Record<ErrorCode, Notice>> = {
  NOT_FOUND: { kind: 'not-found', titleKey: 'notFound' },
  FORBIDDEN: { kind: 'forbidden', titleKey: 'forbidden' },
  UNAUTHENTICATED: { kind: 'forbidden', titleKey: 'signInNeeded' },
}
const DEFAULT_NOTICE: Notice = { kind: 'error', titleKey: 'failed' }

const ui = useUI()
const host = useHost()
const notice = computed(() => NOTICES[error.code] ?? DEFAULT_NOTICE)

host.onFailure?.(error.code)
host.useTitle?.(() => ui.t(notice.value.titleKey))
</script>

<template>
  <component :is="host.signIn" v-if="host.signIn && error.code === 'UNAUTHENTICATED'" />
  <component
    :is="ui.part('notice', ANotice)"
    v-else
    :kind="notice.kind"
    :title="ui.t(notice.titleKey)"
    :message="error.message"
  >
    <AButton v-if="retry && notice.kind === 'error'" :label="ui.t('tryAgain')" @click="retry" />
    <slot />
  </component>
</template>
