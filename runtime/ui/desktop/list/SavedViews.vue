<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import { useUI } from '../../context.ts'
import ATextInput from '../../form/inputs/ATextInput.vue'
import AButton from '../../parts/AButton.vue'
import APopover from '../../parts/APopover.vue'
import type { ColumnView } from '../../table/types.ts'
import { toSearch } from '../router-adapter.ts'
import type { Query } from '../types.ts'
import { useStored } from '../use-stored.ts'

interface SavedView {
  name: string
  query: Query
  columns: ColumnView
}

const props = defineProps<{ storageKey: string; query: Query; columns: ColumnView }>()
const emit = defineEmits<{ open: [view: SavedView] }>()

const { t } = useUI()
const views = useStored<readonly SavedView[]>(`views:${props.storageKey}`, [])
const [isOpen, name] = [shallowRef(false), shallowRef<string | null>()]
const query = computed(() => ({ ...props.query, page: undefined }))
const current = computed(() =>
  views.value.find((view) => toSearch(view.query) === toSearch(query.value)),
)
const others = (unwanted: string): SavedView[] =>
  views.value.filter((view) => view.name !== unwanted)

function save(): void {
  const trimmed = name.value!.trim()
  views.value = [...others(trimmed), { name: trimmed, query: query.value, columns: props.columns }]
  ;[name.value, isOpen.value] = [undefined, false]
}
</script>

<template>
  <APopover v-model:open="isOpen" align="end">
    <template #trigger>
      <AButton variant="quiet" icon="bookmark" :label="current?.name ?? t('views')" />
    </template>
    <div v-for="view in views" :key="view.name" class="sc-saved-view">
      <AButton variant="quiet" :label="view.name" @click="((isOpen = false), emit('open', view))" />
      <AButton
        variant="quiet"
        icon="close"
        icon-only
        :label="t('removeItem', { name: view.name })"
        @click="views = others(view.name)"
      />
    </div>
    <form class="sc-stack" @submit.prevent="save">
      <ATextInput v-model="name" :label="t('viewName')" />
      <AButton type="submit" :label="t('saveView')" :disabled="!name?.trim()" />
    </form>
  </APopover>
</template>
