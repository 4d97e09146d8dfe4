<script setup lang="ts">
import { computed, shallowRef, useTemplateRef } from 'vue'
import { getStonecrop } from '../../../core/plugin.ts'
import type { Attachment } from '../../../schema/api.ts'
import { messageOf } from '../../../schema/errors.ts'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import LocalText from '../../parts/LocalText.vue'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import FileLink from '../controls/FileLink.vue'
import { framePropsOf } from '../controls/frame-props.ts'
import { useLocalCopies } from '../controls/use-local-copies.ts'

/** Uploads files that the user picks or drops on it, and lists them as links. */
const props = defineProps<
  InputProps & {
    /** Stores a file. Default: the `uploadFile` of the data client. */
    upload?: (file: File) => Promise<Attachment>
    /** The types that the file picker offers, as in HTML's `accept`. */
    accept?: string
    /** Takes several files. The value is then a list. */
    multiple?: boolean
  }
>()
/** The stored file, or the list of them. */
const value = defineModel<Attachment | Attachment[] | null>()

const SIZE_UNITS = ['B', 'kB', 'MB', 'GB']

const ui = useUI()
const client = getStonecrop()?.getClient()
const localCopies = useLocalCopies()
const picker = useTemplateRef('picker')
const isUploading = shallowRef(false)
const failure = shallowRef<string>()

const files = computed(() => [value.value ?? []].flat())

const buttonLabel = computed(() => {
  if (isUploading.value) return ui.t('uploading')
  return ui.t(value.value && !props.multiple ? 'replaceFile' : 'chooseFile')
})

function formatSize(bytes: number): string {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log10(bytes || 1) / 3))
  const amount = Number((bytes / 1000 ** power).toFixed(1))
  return `${ui.locale.numbers.format(amount)} ${SIZE_UNITS[power]}`
}

async function uploadOne(file: File): Promise<Attachment> {
  const upload = props.upload ?? client?.uploadFile?.bind(client)
  if (!upload) throw new Error(ui.t('noUpload'))
  const stored = await upload(file)
  localCopies.keep(stored, file)
  return stored
}

async function attach(chosen: FileList | null | undefined): Promise<void> {
  if (!chosen?.length) return
  isUploading.value = true
  failure.value = undefined
  try {
    const accepted = props.multiple ? [...chosen] : [...chosen].slice(0, 1)
    const stored = await Promise.all(accepted.map(uploadOne))
    value.value = props.multiple ? [...files.value, ...stored] : stored[0]
  } catch (error) {
    failure.value = messageOf(error)
  }
  isUploading.value = false
  // The picker is emptied, or choosing the same file again would fire no event.
  if (picker.value) picker.value.value = ''
}

function remove(index: number): void {
  value.value = props.multiple ? files.value.toSpliced(index, 1) : null
}

function openPicker(): void {
  if (!isUploading.value) picker.value?.click()
}

function onPicked(event: Event): void {
  attach((event.target as HTMLInputElement).files)
}

function onDrop(event: DragEvent, isEditable: boolean): void {
  if (isEditable) attach(event.dataTransfer?.files)
}
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="framePropsOf(props)"
    :error="failure ?? error"
    is-group
  >
    <div
      v-bind="control"
      class="sc-attachments"
      tabindex="-1"
      @dragover.prevent
      @drop.prevent="onDrop($event, isEditable)"
    >
      <span v-for="(file, index) in files" :key="file.id" class="sc-chip">
        <FileLink :file="file" :local-url="localCopies.urlOf(file)" />
        <LocalText class="sc-help" :text="formatSize(file.size)" />
        <AButton
          v-if="isEditable"
          variant="quiet"
          icon="close"
          icon-only
          :label="ui.t('removeItem', { name: file.name })"
          @click="remove(index)"
        />
      </span>
      <template v-if="isEditable">
        <AButton :label="buttonLabel" :aria-busy="isUploading" @click="openPicker" />
        <input
          ref="picker"
          type="file"
          hidden
          :accept="accept"
          :multiple="multiple"
          @change="onPicked"
        />
      </template>
      <span v-else-if="!value" class="sc-text">—</span>
    </div>
  </FieldFrame>
</template>
