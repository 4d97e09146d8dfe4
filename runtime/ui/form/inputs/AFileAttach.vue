<script setup lang="ts">
import { onUnmounted, shallowRef, useTemplateRef } from 'vue'
import { getStonecrop } from '../../../core/plugin.ts'
import { ROUTES_PATH, type Attachment } from '../../../schema/api.ts'
import { messageOf } from '../../../schema/errors.ts'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import LocalText from '../../parts/LocalText.vue'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import FileLink from '../controls/FileLink.vue'
import { frameOf } from '../controls/frame.ts'

const props = defineProps<
  InputProps & {
    /** Stores a file. Default: the `uploadFile` of the data client. */
    upload?: (file: File) => Promise<Attachment>
    accept?: string
    /** The value is then a list. */
    multiple?: boolean
  }
>()
const value = defineModel<Attachment | Attachment[] | null>()

const ui = useUI()
const client = getStonecrop()?.getClient()
const picker = useTemplateRef('picker')
const [isUploading, failure] = [shallowRef(false), shallowRef<string>()]
const filesNow = (): Attachment[] => [value.value ?? []].flat()

function sizeOf({ size }: Attachment): string {
  const power = Math.min(3, Math.floor(Math.log10(size || 1) / 3))
  return `${ui.locale.numbers.format(Number((size / 1000 ** power).toFixed(1)))} ${['B', 'kB', 'MB', 'GB'][power]}`
}

/** By id. The server does not serve a Guest their own upload before it is saved. */
const localUrls = new Map<string, string>()
onUnmounted(() => localUrls.forEach((url) => URL.revokeObjectURL(url)))

function keepLocalCopy(stored: Attachment, file: File): Attachment {
  const isGuestUpload = stored.url.includes(ROUTES_PATH) && !stored.url.includes(stored.id)
  if (isGuestUpload) {
    // With its own type, an HTML file could run as a page of this site.
    const bytes = new Blob([file], { type: 'application/octet-stream' })
    localUrls.set(stored.id, URL.createObjectURL(bytes))
  }
  return stored
}

async function attach(chosen: FileList | null | undefined): Promise<void> {
  const upload = props.upload ?? client?.uploadFile?.bind(client)
  if (!chosen?.length) return
  ;[isUploading.value, failure.value] = [true, undefined]
  try {
    if (!upload) throw new Error(ui.t('noUpload'))
    const files = [...chosen].slice(0, props.multiple ? undefined : 1)
    const stored = await Promise.all(
      files.map(async (file) => keepLocalCopy(await upload(file), file)),
    )
    value.value = props.multiple ? [...filesNow(), ...stored] : stored[0]
  } catch (error) {
    failure.value = messageOf(error)
  }
  isUploading.value = false
  if (picker.value) picker.value.value = ''
}
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="frameOf(props)"
    :error="failure ?? error"
    is-group
  >
    <div
      v-bind="control"
      class="sc-attachments"
      tabindex="-1"
      @dragover.prevent
      @drop.prevent="isEditable && attach($event.dataTransfer?.files)"
    >
      <span v-for="(file, index) in filesNow()" :key="file.id" class="sc-chip">
        <FileLink :file="file" :local-url="localUrls.get(file.id)" />
        <LocalText class="sc-help" :text="sizeOf(file)" />
        <AButton
          v-if="isEditable"
          variant="quiet"
          icon="close"
          icon-only
          :label="ui.t('removeItem', { name: file.name })"
          @click="value = multiple ? filesNow().toSpliced(index, 1) : null"
        />
      </span>
      <template v-if="isEditable">
        <AButton
          :label="
            ui.t(isUploading ? 'uploading' : value && !multiple ? 'replaceFile' : 'chooseFile')
          "
          :aria-busy="isUploading"
          @click="isUploading || picker!.click()"
        />
        <input
          ref="picker"
          type="file"
          hidden
          :accept="accept"
          :multiple="multiple"
          @change="attach(picker!.files)"
        />
      </template>
      <span v-else-if="!value" class="sc-text">—</span>
    </div>
  </FieldFrame>
</template>
