<script setup lang="ts">
/** Edits a doctype's `links`, each of which lists the records that point to it. */
import { computed, shallowRef } from 'vue'
import { forgetField } from '../../schema/editing/rename.ts'
import { lookupKey } from '../../schema/naming.ts'
import { useEditor } from './editor.ts'
import NameInput from './NameInput.vue'
import PartList from './PartList.vue'
import { linkProperties, type Property } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const { resolved, mode, edit, renameLink, workspace } = useEditor(() => entry)
const { entries, model } = workspace
const openIndex = shallowRef<number>()

const links = computed(() => Object.entries(entry.data?.links ?? {}))
const items = computed(() => links.value.map(([name, { target }]) => ({ name, note: target })))
/** The names of the links in their order, and then those of the fields, which must not clash. */
const names = computed(() => {
  const linkNames = links.value.map(([name]) => name)
  const fieldnames = resolved.value?.fields.map(({ fieldname }) => fieldname) ?? []
  return [...linkNames, ...fieldnames]
})

/** The fields of another doctype that point to this one. */
function backlinksIn(target: string): string[] {
  const targetLinks = model.value?.find(target)?.links ?? []
  return targetLinks
    .filter((link) => link.target === entry.slug && link.direction === 'forward')
    .flatMap((link) => link.sourceFields)
}

function propertiesOf(index: number): Property[] {
  const [, { target }] = links.value[index]!
  const slugs = entries.value.map(({ slug }) => slug)
  return linkProperties(slugs, backlinksIn(String(target)))
}

/**
 * Guesses a new link's target. It prefers a doctype that points here, and among those one that the
 * name suggests, as "orders" suggests `sales-order`.
 */
function guessTarget(name: string): string {
  const singular = lookupKey(name).replace(/s$/, '')
  const candidates = entries.value
    .map(({ slug }) => slug)
    .filter((slug) => backlinksIn(slug).length > 0)
  const suggested = candidates.find((slug) => lookupKey(slug).includes(singular))
  return suggested ?? candidates[0] ?? entry.slug
}

function addLink(name: string): void {
  const target = guessTarget(name)
  const [backlink] = backlinksIn(target)
  const link = {
    target,
    cardinality: 'noneOrMany',
    ...(backlink && { backlink }),
    fetch: { method: 'lazy' },
  }
  openIndex.value = links.value.length
  edit((json) => json.set(['links', name], link))
}

function removeLink(index: number): void {
  const name = names.value[index]!
  const isLast = links.value.length <= 1
  edit((json) => {
    json.set(isLast ? ['links'] : ['links', name], undefined)
    forgetField(json, name)
  })
}
</script>

<template>
  <div class="sc-stack sc-column">
    <p class="sc-help">
      A link lists the records that point here, such as a customer's orders. To point at another
      record, or to hold rows, add a field of the type Link or Doctype.
    </p>
    <PartList
      v-slot="{ index }"
      v-model="openIndex"
      label="Links"
      :items="items"
      :can-edit="entry.isWritable"
      @remove="removeLink"
    >
      <NameInput
        label="Name"
        :name="names[index]"
        :taken="names"
        :mode="mode"
        @commit="renameLink(names[index]!, $event)"
      />
      <PropertyForm
        :entry="entry"
        :path="['links', names[index]!]"
        :properties="propertiesOf(index)"
      />
    </PartList>
    <NameInput v-if="entry.isWritable" label="New link" :taken="names" @commit="addLink" />
  </div>
</template>
