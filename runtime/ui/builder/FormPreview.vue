<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import { createDraft, freeze } from '../../core/records/draft.ts'
import { LiveRecord } from '../../core/records/live.ts'
import type { JsonObject } from '../../schema/json.ts'
import { describeDoctype } from '../../schema/model/describe.ts'
import { formSchemaOf } from '../desktop/form-schema.ts'
import AForm from '../form/AForm.vue'
import { useEditor } from './editor.ts'
import type { Entry } from './workspace.ts'

/** The real form, with its formulas and conditions. What is typed in it goes nowhere. */
const { entry } = defineProps<{ entry: Entry }>()

const { resolved, workspace } = useEditor(() => entry)
const typed = shallowRef<JsonObject>({})
const form = computed(() => {
  if (!resolved.value) return undefined
  const { doctypes, find } = workspace.model.value!
  const needed = new Set([resolved.value])
  for (const { links } of needed)
    for (const { target } of links.filter(({ owned }) => owned)) needed.add(find(target)!)
  const metas = Object.fromEntries(
    [...needed].map((doctype) => [doctype.slug, describeDoctype(doctype, doctypes, () => true)]),
  )
  const meta = metas[resolved.value.slug]!
  return { meta, schema: formSchemaOf(meta, metas), live: new LiveRecord(metas) }
})
const record = computed(() =>
  form.value?.live.compute(
    form.value.meta,
    freeze({ ...createDraft(form.value.meta), ...typed.value }),
  ),
)
</script>

<template>
  <section class="sc-preview" aria-label="Preview">
    <span class="sc-label">Preview</span>
    <AForm
      v-if="form?.schema.some((field) => !field.hidden)"
      :schema="form.schema"
      :layout="form.meta.layout"
      :doctype="form.meta.slug"
      :data="record"
      @update="typed = { ...typed, [$event.fieldname]: freeze($event.value) }"
    />
    <p v-else class="sc-help">
      {{
        form
          ? 'The form shows here as you add fields.'
          : 'The form shows here once the errors are mended.'
      }}
    </p>
  </section>
</template>
