<script setup lang="ts">
/**
 * The visual editor of doctype files. It must be rendered only in the browser, since it keeps its
 * edits in `sessionStorage`.
 */
import { useEventListener } from '@vueuse/core'
import { computed, onMounted, provide, shallowRef } from 'vue'
import { required } from '../../schema/assert.ts'
import { messageOf } from '../../schema/errors.ts'
import { isError } from '../../schema/model/problems.ts'
import PageHeader from '../desktop/PageHeader.vue'
import AButton from '../parts/AButton.vue'
import ANotice from '../parts/ANotice.vue'
import ASkeleton from '../parts/ASkeleton.vue'
import Icon from '../parts/Icon.vue'
import DoctypeEditor from './DoctypeEditor.vue'
import GraphDiagram from './GraphDiagram.vue'
import { edgesOf, nodeOf } from './model-graph.ts'
import NameInput from './NameInput.vue'
import ReviewDialog from './ReviewDialog.vue'
import { Workspace, WORKSPACE_KEY, type BuilderServer } from './workspace.ts'

const { server } = defineProps<{
  server: BuilderServer
  /** Returns the URL of a doctype's list, or with no slug that of the app's home page. */
  hrefOf: (slug?: string) => string
}>()
/** The file and the tab that are open. With no file, the overview is shown. */
const selection = defineModel<{ file?: string; tab?: string }>('selection', { required: true })

const workspace = new Workspace(server)
provide(WORKSPACE_KEY, workspace)
const { entries, edits, undoStack, model, problems, disk } = workspace

const isLoaded = shallowRef(false)
const failure = shallowRef<string>()
const isReviewing = shallowRef(false)

const entry = computed(() => entries.value.find(({ file }) => file === selection.value.file))
const canWrite = computed(() => disk.value.folder !== undefined)
const nodes = computed(() => model.value?.doctypes.map(nodeOf) ?? [])
const edges = computed(() => model.value?.doctypes.flatMap(edgesOf) ?? [])
/** A new doctype's file is named after it, so the names of files are taken too. */
const takenNames = computed(() => entries.value.flatMap(({ name, file }) => [name, stemOf(file)]))
const statusText = computed(() => {
  const isWritable = entry.value?.isWritable ?? canWrite.value
  if (!isWritable) return 'Read-only'
  const count = edits.value.length
  if (count === 0) return ''
  return `Unsaved: ${count} ${count === 1 ? 'file' : 'files'}`
})
const noDiagramText = computed(() =>
  entries.value.length > 0
    ? 'The diagram shows once the errors are mended.'
    : 'There are no doctypes yet. Name one on the left.',
)

/** A file's name without its folder and its extension. */
function stemOf(file: string): string {
  return file.replace(/^.*\/|\.\w+$/g, '')
}

function hasErrors(file: string): boolean {
  return problems.value.some((problem) => problem.file === file && isError(problem))
}

function openDoctype(slug: string): void {
  const { file } = required(model.value?.find(slug), 'The diagram is drawn from the model')
  selection.value = { file }
}

function createDoctype(name: string): void {
  const file = workspace.create(name)
  selection.value = { file }
}

async function load(): Promise<void> {
  try {
    await workspace.load()
    isLoaded.value = true
    failure.value = undefined
  } catch (error) {
    failure.value = messageOf(error)
  }
}
onMounted(load)
// The files may have been changed in an editor while the window was in the background.
useEventListener('focus', load)

useEventListener('keydown', (event) => {
  const isSaveShortcut = event.key === 's' && (event.ctrlKey || event.metaKey)
  if (!isSaveShortcut) return
  event.preventDefault()
  // A name that is being typed is committed when the focus leaves it.
  const focused = document.activeElement as HTMLElement | null
  focused?.blur()
  isReviewing.value = canWrite.value
})
</script>

<template>
  <div class="sc-root sc-shell sc-builder">
    <nav class="sc-sidebar sc-sidebar--open" aria-label="Doctypes">
      <div class="sc-sidebar-top">
        <strong>DocBuilder</strong>
      </div>
      <div v-if="isLoaded" class="sc-sidebar-items">
        <button
          type="button"
          class="sc-nav-link"
          :aria-current="entry ? undefined : 'page'"
          @click="selection = {}"
        >
          <Icon name="home" />Overview
        </button>
        <button
          v-for="{ file, name, isEdited } in entries"
          :key="file"
          type="button"
          class="sc-nav-link"
          :aria-current="file === entry?.file ? 'page' : undefined"
          @click="selection = { ...selection, file }"
        >
          <Icon name="list" /><span class="sc-clip">{{ name }}</span>
          <span
            v-if="hasErrors(file)"
            class="sc-error-dot sc-push"
            role="img"
            aria-label="has errors"
          />
          <span
            v-else-if="isEdited"
            class="sc-error-dot sc-edited sc-push"
            role="img"
            aria-label="edited"
          />
        </button>
        <NameInput
          v-if="canWrite"
          label="New doctype"
          :taken="takenNames"
          @commit="createDoctype"
        />
      </div>
      <div class="sc-sidebar-foot">
        <a class="sc-nav-link" :href="hrefOf()"><Icon name="chevron-left" />Back to the app</a>
      </div>
    </nav>
    <main class="sc-main">
      <ANotice
        v-if="failure && !isLoaded"
        kind="error"
        title="DocBuilder cannot open"
        :message="failure"
      />
      <ASkeleton v-else-if="!isLoaded" />
      <template v-else>
        <PageHeader :title="entry?.name ?? 'Overview'">
          <span class="sc-help" role="status">{{ statusText }}</span>
          <AButton
            v-if="entry?.saved !== undefined && !entry.isEdited"
            variant="quiet"
            label="Open its records"
            :href="hrefOf(entry.slug)"
          />
          <AButton
            v-if="entry?.isEdited"
            variant="quiet"
            label="Discard"
            @click="workspace.discard(entry)"
          />
          <AButton
            v-if="canWrite"
            label="Undo"
            :disabled="undoStack.length === 0"
            @click="workspace.undo()"
          />
          <AButton
            v-if="canWrite"
            variant="primary"
            label="Review and save"
            @click="isReviewing = true"
          />
        </PageHeader>
        <DoctypeEditor
          v-if="entry"
          :key="entry.file"
          :entry="entry"
          :tab="selection.tab"
          @update:tab="selection = { ...selection, tab: $event }"
        />
        <GraphDiagram
          v-else-if="nodes.length > 0"
          label="Diagram of the doctypes and their links"
          direction="LR"
          :nodes="nodes"
          :edges="edges"
          @node="openDoctype"
          @edge="openDoctype"
        />
        <ANotice v-else kind="empty" :title="noDiagramText" />
      </template>
    </main>
    <ReviewDialog v-if="isReviewing" @close="isReviewing = false" />
  </div>
</template>

<style src="./builder.css"></style>
