<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import { forgetField } from '../../schema/editing/rename.ts'
import { lookupKey } from '../../schema/naming.ts'
import { useEditor } from './editor.ts'
import NameInput from './NameInput.vue'
import PartList from './PartList.vue'
import { linkProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const {
  resolved,
  mode,
  edit,
  renameLink,
  workspace: { entries, model },
} = useEditor(() => entry)
const open = shallowRef<number>()
const links = computed(() => Object.entries(entry.data?.links ?? {}))
const names = computed(() => [
  ...links.value.map(([name]) => name),
  ...(resolved.value?.fields.map(({ fieldname }) => fieldname) ?? []),
])
const backlinksIn = (target: string): string[] =>
  model.value
    ?.find(target)
    ?.links.filter((link) => link.target === entry.slug && link.direction === 'forward')
    .flatMap((link) => link.sourceFields) ?? []

/** It starts at a doctype that points here, and of those at one that the name suggests. */
function add(name: string): void {
  const pointing = entries.value.filter(({ slug }) => backlinksIn(slug).length > 0)
  const { slug: target } =
    pointing.find(({ slug }) => lookupKey(slug).includes(lookupKey(name).replace(/s$/, ''))) ??
    pointing[0] ??
    entry
  open.value = links.value.length
  edit((json) =>
    json.set(['links', name], {
      target,
      cardinality: 'noneOrMany',
      ...(backlinksIn(target)[0] && { backlink: backlinksIn(target)[0] }),
      fetch: { method: 'lazy' },
    }),
  )
}

const remove = (index: number): void =>
  edit((json) =>
    forgetField(
      json.set(links.value.length > 1 ? ['links', names.value[index]!] : ['links'], undefined),
      names.value[index]!,
    ),
  )
</script>

<template>
  <div class="sc-stack sc-column">
    <p class="sc-help">
      A link lists the records that point here, such as a customer's orders. To point at another
      record, or to hold rows, add a field of the type Link or Doctype.
    </p>
    <PartList
      v-slot="{ index }"
      v-model="open"
      label="Links"
      :items="links.map(([name, { target }]) => ({ name, note: target }))"
      :can-edit="entry.isWritable"
      @remove="remove"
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
        :properties="
          linkProperties(
            entries.map(({ slug }) => slug),
            backlinksIn(String(links[index]![1].target)),
          )
        "
      />
    </PartList>
    <NameInput v-if="entry.isWritable" label="New link" :taken="names" @commit="add" />
  </div>
</template>
