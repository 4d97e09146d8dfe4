<script setup lang="ts">
/** A list's search box, with a menu of the fields to search in. */
import { useTimeoutFn } from '@vueuse/core'
import { computed, shallowRef, watch } from 'vue'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { FIELD_TYPES } from '../../../schema/field-types/index.ts'
import { useIsMounted, useUI } from '../../context.ts'
import { typed, type TypedFormField } from '../../fields.ts'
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

const DEBOUNCE_MS = 150

const { t } = useUI()
const isMounted = useIsMounted()
const searchInQuery = computed(() => textIn(props.query, 'search') ?? '')
const text = shallowRef(searchInQuery.value)
let lastEmitted = text.value

function emitSearch(): void {
  lastEmitted = text.value
  emit('change', { search: text.value || undefined })
}
const debounce = useTimeoutFn(emitSearch, DEBOUNCE_MS, { immediate: false })

// What we emit comes back in the query, by when the user may have typed on. So only a search that
// comes from elsewhere, such as the Back button, replaces the text.
watch(searchInQuery, (search) => {
  if (search === lastEmitted) return
  lastEmitted = search
  text.value = search
})

/** Text and numbers can be searched, and so can a link that has a title. */
function isSearchable(field: TypedFormField): boolean {
  if (field.multiple) return false
  const hasTitle = pathOf(props.meta, field.fieldname) !== field.fieldname
  return hasTitle || ['text', 'number'].includes(FIELD_TYPES[field.fieldtype].kind)
}

const choices = computed(() =>
  props.columns
    .map(typed)
    .filter(isSearchable)
    .map(({ fieldname, label }) => ({ label, path: pathOf(props.meta, fieldname) })),
)
const chosenPaths = computed({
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
      @input="debounce.start()"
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
      <label v-for="{ label, path } in choices" :key="path" class="sc-choice"
        ><input v-model="chosenPaths" class="sc-checkbox" type="checkbox" :value="path" />{{
          label
        }}</label
      >
    </APopover>
  </div>
</template>
