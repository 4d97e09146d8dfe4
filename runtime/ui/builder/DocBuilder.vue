<script setup lang="ts">
import { computed, onBeforeUnmount, onMounted, provide, shallowRef } from 'vue'
import { messageOf } from '../../schema/errors.ts'
import { isError } from '../../schema/model/problems.ts'
import PageHeader from '../desktop/PageHeader.vue'
import AButton from '../parts/AButton.vue'
import ANotice from '../parts/ANotice.vue'
import ASkeleton from '../parts/ASkeleton.vue'
import Icon from '../parts/Icon.vue'
import DoctypeEditor from './DoctypeEditor.vue'
import GraphDiagram from './GraphDiagram.vue'
import NameInput from './NameInput.vue'
import ReviewDialog from './ReviewDialog.vue'
import { Workspace, WORKSPACE_KEY, type BuilderServer } from './workspace.ts'

/** For the browser alone. `hrefOf` gives the page of a doctype's records, or with no slug the app's home. */
const { server } = defineProps<{ server: BuilderServer; hrefOf: (slug?: string) => string }>()
const selection = defineModel<{ file?: string; tab?: string }>('selection', { required: true })

const workspace = new Workspace(server)
provide(WORKSPACE_KEY, workspace)
const { entries, edits, past, model, problems, disk } = workspace
const [isLoaded, failure, isReviewing] = [
  shallowRef(false),
  shallowRef<string>(),
  shallowRef(false),
]
const entry = computed(() => entries.value.find(({ file }) => file === selection.value.file))
const canWrite = computed(() => disk.value.folder !== undefined)
const nodes = computed(
  () =>
    model.value?.doctypes.map(({ slug, label, fields }) => ({
      id: slug,
      label,
      note: `${fields.filter(({ implicit }) => !implicit).length} fields`,
    })) ?? [],
)
const edges = computed(
  () =>
    model.value?.doctypes.flatMap(({ slug, links, fields }) =>
      links
        .filter(
          ({ name, owned, direction }) =>
            owned ||
            (direction === 'forward' &&
              !fields.some((field) => field.fieldname === name && field.implicit)),
        )
        .map(({ name, target, owned }) => ({
          key: slug,
          from: slug,
          to: target,
          label: name,
          isStrong: owned,
        })),
    ) ?? [],
)
const openSlug = (slug: string): unknown =>
  (selection.value = { file: model.value!.find(slug)!.file })
const load = (): Promise<unknown> =>
  workspace.load().then(
    () => ([isLoaded.value, failure.value] = [true, undefined]),
    (error) => (failure.value = messageOf(error)),
  )

function onKeydown(event: KeyboardEvent): void {
  if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return
  event.preventDefault()
  // A name that is being typed counts once the focus leaves it.
  ;(document.activeElement as HTMLElement | null)?.blur()
  isReviewing.value = canWrite.value
}

const listening = new AbortController()
onMounted(() => {
  void load()
  addEventListener('focus', load, listening)
  addEventListener('keydown', onKeydown, listening)
})
onBeforeUnmount(() => listening.abort())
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
            v-if="problems.some((problem) => problem.file === file && isError(problem))"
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
          :taken="entries.flatMap(({ name, file }) => [name, file.replace(/^.*\/|\.\w+$/g, '')])"
          @commit="selection = { file: workspace.create($event) }"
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
          <span class="sc-help" role="status">{{
            !(entry?.isWritable ?? canWrite)
              ? 'Read-only'
              : edits.length > 0
                ? `Unsaved: ${edits.length} ${edits.length === 1 ? 'file' : 'files'}`
                : ''
          }}</span>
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
            :disabled="past.length === 0"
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
          @node="openSlug"
          @edge="openSlug"
        />
        <ANotice
          v-else
          kind="empty"
          :title="
            entries.length > 0
              ? 'The diagram shows once the errors are mended.'
              : 'There are no doctypes yet. Name one on the left.'
          "
        />
      </template>
    </main>
    <ReviewDialog v-if="isReviewing" @close="isReviewing = false" />
  </div>
</template>

<style src="./builder.css"></style>
