<script setup lang="ts">
/** Shows a doctype's real form, with its formulas and conditions. Its input is never saved. */
import { computed, shallowRef } from 'vue'
import type { Metas } from '../../core/meta.ts'
import { createDraft, freeze } from '../../core/records/draft.ts'
import { LiveRecord } from '../../core/records/live.ts'
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { required } from '../../schema/assert.ts'
import type { JsonObject } from '../../schema/json.ts'
import { describeDoctype } from '../../schema/model/describe.ts'
import type { Doctype, Model } from '../../schema/model/types.ts'
import { formSchemaOf } from '../desktop/form-schema.ts'
import AForm from '../form/AForm.vue'
import type { FieldChange } from '../types.ts'
import { useEditor } from './editor.ts'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const { resolved, workspace } = useEditor(() => entry)
const enteredValues = shallowRef<JsonObject>({})

/** Describes a doctype and its child tables at any depth, for a user who may do everything. */
function describeWithChildren(root: Doctype, model: Model): Metas {
  const metas: Record<string, ResolvedDoctypeMeta> = {}
  // The loop also visits the doctypes that it adds to the set.
  const doctypes = new Set([root])
  for (const doctype of doctypes) {
    metas[doctype.slug] = describeDoctype(doctype, model.doctypes, () => true)
    for (const { target, owned } of doctype.links) {
      if (owned) doctypes.add(required(model.find(target), 'The model has checked every target'))
    }
  }
  return metas
}

const form = computed(() => {
  const model = workspace.model.value
  if (!model || !resolved.value) return undefined
  const metas = describeWithChildren(resolved.value, model)
  const meta = required(metas[resolved.value.slug], 'The doctype itself has been described')
  return { meta, schema: formSchemaOf(meta, metas), live: new LiveRecord(metas) }
})
const record = computed(() => {
  if (!form.value) return undefined
  const { meta, live } = form.value
  return live.compute(meta, freeze({ ...createDraft(meta), ...enteredValues.value }))
})
const hasVisibleFields = computed(() => form.value?.schema.some((field) => !field.hidden))
const emptyText = computed(() =>
  form.value
    ? 'The form shows here as you add fields.'
    : 'The form shows here once the errors are mended.',
)

function onUpdate({ fieldname, value }: FieldChange): void {
  enteredValues.value = { ...enteredValues.value, [fieldname]: freeze(value) }
}
</script>

<template>
  <section class="sc-preview" aria-label="Preview">
    <span class="sc-label">Preview</span>
    <AForm
      v-if="form && hasVisibleFields"
      :schema="form.schema"
      :layout="form.meta.layout"
      :doctype="form.meta.slug"
      :data="record"
      @update="onUpdate"
    />
    <p v-else class="sc-help">{{ emptyText }}</p>
  </section>
</template>
