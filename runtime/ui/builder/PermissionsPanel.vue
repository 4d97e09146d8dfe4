<script setup lang="ts">
/** Edits a doctype's permission rules, as a table with a row for each rule. */
import { computed, shallowRef } from 'vue'
import type { DoctypeMeta } from '../../schema/definitions/doctype.ts'
import { rightsOf } from '../../schema/model/describe.ts'
import { actionLabel } from '../../schema/workflow.ts'
import AButton from '../parts/AButton.vue'
import { useEditor } from './editor.ts'
import NameInput from './NameInput.vue'
import { ruleProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

type Rule = NonNullable<DoctypeMeta['permissions']>[number]

const { entry } = defineProps<{ entry: Entry }>()

const { resolved, mode, edit } = useEditor(() => entry)
const openIndex = shallowRef<number>()

const rules = computed(() => entry.data?.permissions ?? [])
const openRule = computed(() =>
  openIndex.value === undefined ? undefined : rules.value[openIndex.value],
)
const rights = computed(() => (resolved.value ? rightsOf(resolved.value) : []))
const headings = computed(() => ['Role', ...rights.value.map(actionLabel), 'On'])
/** A rule may withhold any field but those of the key. */
const hideableFields = computed(() => {
  if (!resolved.value) return []
  const { fields, primaryKey } = resolved.value
  return fields.map(({ fieldname }) => fieldname).filter((name) => !primaryKey.includes(name))
})
const help = computed(() => {
  const inheritsRules = !entry.data?.permissions && Boolean(resolved.value?.permissions.length)
  if (inheritsRules) {
    return `It has the rules of ${entry.data?.inherits}. A rule here replaces them all.`
  }
  if (resolved.value?.owners.length) {
    return 'Its rows follow their parent. A rule here narrows that for its role.'
  }
  return 'An Administrator may do everything, and others only what is ticked. A role may have several rules, which add up.'
})

function describeScope({ where, except = [] }: Rule): string {
  const rows = where ? 'Some rows' : 'All rows'
  const fields = except.length > 0 ? `without ${except.join(', ')}` : 'all fields'
  return `${rows}, ${fields}`
}

function toggleOpen(index: number): void {
  openIndex.value = openIndex.value === index ? undefined : index
}

function toggleRight(index: number, right: string): void {
  const path = ['permissions', index, 'can']
  const rightIndex = rules.value[index]!.can.indexOf(right)
  edit((json) => {
    // An index past the end appends.
    if (rightIndex < 0) json.set([...path, Infinity], right)
    else json.set([...path, rightIndex], undefined)
  })
}

function addRule(role: string): void {
  edit((json) => json.set(['permissions', rules.value.length], { role, can: ['read'] }))
}

function setRole(index: number, role: string): void {
  edit((json) => json.set(['permissions', index, 'role'], role))
}

function removeRule(index: number): void {
  const isLast = rules.value.length <= 1
  openIndex.value = undefined
  edit((json) => json.set(isLast ? ['permissions'] : ['permissions', index], undefined))
}
</script>

<template>
  <div class="sc-stack">
    <p class="sc-help" v-text="help" />
    <div v-if="rules.length > 0" class="sc-rules" tabindex="0" role="group" aria-label="Rules">
      <table>
        <thead>
          <tr>
            <th v-for="heading in headings" :key="heading" scope="col" v-text="heading" />
          </tr>
        </thead>
        <tbody>
          <tr
            v-for="(rule, index) in rules"
            :key="index"
            :class="{ 'sc-rule--open': openIndex === index }"
          >
            <th scope="row" v-text="rule.role" />
            <td v-for="right in rights" :key="right">
              <input
                type="checkbox"
                class="sc-checkbox"
                :aria-label="`${rule.role} may ${right}`"
                :checked="rule.can.includes(right)"
                :disabled="!entry.isWritable"
                @change="toggleRight(index, right)"
              />
            </td>
            <td>
              <AButton
                variant="quiet"
                icon="filter"
                :label="describeScope(rule)"
                :aria-expanded="openIndex === index"
                @click="toggleOpen(index)"
              />
            </td>
          </tr>
        </tbody>
      </table>
    </div>
    <div class="sc-stack sc-column">
      <section
        v-if="openIndex !== undefined && openRule"
        :key="openIndex"
        class="sc-stack sc-group"
        :aria-label="`The rule of ${openRule.role}`"
      >
        <div class="sc-group-head">
          <NameInput
            label="Role"
            :name="openRule.role"
            :taken="[]"
            :mode="mode"
            @commit="setRole(openIndex, $event)"
          />
          <AButton
            v-if="entry.isWritable"
            variant="danger"
            label="Remove the rule"
            @click="removeRule(openIndex)"
          />
        </div>
        <PropertyForm
          :entry="entry"
          :path="['permissions', openIndex]"
          :properties="ruleProperties(hideableFields)"
        />
      </section>
      <NameInput
        v-if="entry.isWritable"
        label="New rule for the role"
        :taken="[]"
        @commit="addRule"
      />
    </div>
  </div>
</template>
