<script setup lang="ts">
/** Lets the user name a list's query and columns, and come back to them in this browser. */
import { computed, shallowRef } from 'vue'
import { required } from '../../../schema/assert.ts'
import { useUI } from '../../context.ts'
import ATextInput from '../../form/inputs/ATextInput.vue'
import AButton from '../../parts/AButton.vue'
import APopover from '../../parts/APopover.vue'
import type { ColumnView } from '../../table/types.ts'
import { toQueryString } from '../router-adapter.ts'
import type { Query } from '../types.ts'
import { useStored } from '../use-stored.ts'

export interface SavedView {
  name: string
  query: Query
  columns: ColumnView
}

const props = defineProps<{ storageKey: string; query: Query; columns: ColumnView }>()
const emit = defineEmits<{ open: [view: SavedView] }>()

const { t } = useUI()
const views = useStored<readonly SavedView[]>(`views:${props.storageKey}`, [])
const isOpen = shallowRef(false)
const newName = shallowRef<string | null>()

const queryWithoutPage = computed(() => ({ ...props.query, page: undefined }))
const currentView = computed(() => {
  const queryString = toQueryString(queryWithoutPage.value)
  return views.value.find((view) => toQueryString(view.query) === queryString)
})

function viewsExcept(name: string): SavedView[] {
  return views.value.filter((view) => view.name !== name)
}

function open(view: SavedView): void {
  isOpen.value = false
  emit('open', view)
}

function remove({ name }: SavedView): void {
  views.value = viewsExcept(name)
}

/** Replaces any view of the same name. */
function save(): void {
  const name = required(newName.value, 'The form cannot be submitted without a name').trim()
  const view = { name, query: queryWithoutPage.value, columns: props.columns }
  views.value = [...viewsExcept(name), view]
  newName.value = undefined
  isOpen.value = false
}
</script>

<template>
  <APopover v-model:open="isOpen" align="end">
    <template #trigger>
      <AButton variant="quiet" icon="bookmark" :label="currentView?.name ?? t('views')" />
    </template>
    <div v-for="view in views" :key="view.name" class="sc-saved-view">
      <AButton variant="quiet" :label="view.name" @click="open(view)" />
      <AButton
        variant="quiet"
        icon="close"
        icon-only
        :label="t('removeItem', { name: view.name })"
        @click="remove(view)"
      />
    </div>
    <form class="sc-stack" @submit.prevent="save">
      <ATextInput v-model="newName" :label="t('viewName')" />
      <AButton type="submit" :label="t('saveView')" :disabled="!newName?.trim()" />
    </form>
  </APopover>
</template>
