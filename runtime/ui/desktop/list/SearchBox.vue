<script setup lang="ts">
import { computed, onBeforeUnmount, shallowRef, watch } from 'vue'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { FIELD_TYPES } from '../../../schema/field-types/index.ts'
import { useIsMounted, useUI } from '../../context.ts'
import { typed } from '../../fields.ts'
import AButton from '../../parts/AButton.vue'
import APopover from '../../parts/APopover.vue'
import Icon from '../../parts/Icon.vue'
import type { FormField } from '../../types.ts'
import type { Query } from '../types.ts'
import { pathOf, textIn } from './query.ts'

const props = defineProps<{
  meta: ResolvedDoctypeMeta
  columns: readonly FormField[]
  query: Query
}>()
const emit = defineEmits<{ change: [changes: Query] }>()

const TYPING_MS = 150
const { t } = useUI()
const isMounted = useIsMounted()
const text = shallowRef(textIn(props.query, 'search') ?? '')
let [sent, pause] = [text.value, undefined as ReturnType<typeof setTimeout> | undefined]

function onInput(): void {
  clearTimeout(pause)
  pause = setTimeout(() => emit('change', { search: (sent = text.value) || undefined }), TYPING_MS)
}
// The URL echoes what was sent, by when the user may have typed on.
watch(
  () => textIn(props.query, 'search') ?? '',
  (search) => search !== sent && (text.value = sent = search),
)
onBeforeUnmount(() => clearTimeout(pause))

const choices = computed(() =>
  props.columns
    .map(typed)
    .map((field) => ({ field, path: pathOf(props.meta, field.fieldname) }))
    .filter(
      ({ field, path }) =>
        !field.multiple &&
        (path !== field.fieldname ||
          ['text', 'number'].includes(FIELD_TYPES[field.fieldtype].kind)),
    ),
)
const chosen = computed({
  get: () => (props.query.in ? [props.query.in].flat() : props.meta.searchFields),
  set: (paths) => emit('change', { in: paths.length > 0 ? paths : undefined }),
})
</script>

<template>
  <div class="sc-search">
    <Icon name="search" />
    <input
      v-model="text"
      class="sc-input"
      type="search"
      :placeholder="t('search')"
      :aria-label="t('searchList', { label: meta.label })"
      :disabled="!isMounted"
      @input="onInput"
    />
    <APopover v-if="meta.searchFields.length > 0 && choices.length > 1" align="end">
      <template #trigger>
        <AButton
          class="sc-inset"
          variant="quiet"
          icon="chevron-down"
          icon-only
          :label="t('searchIn')"
        />
      </template>
      <span class="sc-label">{{ t('searchIn') }}</span>
      <label v-for="{ field, path } in choices" :key="path" class="sc-choice"
        ><input v-model="chosen" class="sc-checkbox" type="checkbox" :value="path" />{{
          field.label
        }}</label
      >
    </APopover>
  </div>
</template>
