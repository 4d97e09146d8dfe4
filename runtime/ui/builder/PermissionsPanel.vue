<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import { rightsOf } from '../../schema/model/describe.ts'
import { actionLabel } from '../../schema/workflow.ts'
import AButton from '../parts/AButton.vue'
import { useEditor } from './editor.ts'
import NameInput from './NameInput.vue'
import { ruleProperties } from './properties.ts'
import PropertyForm from './PropertyForm.vue'
import type { Entry } from './workspace.ts'

const { entry } = defineProps<{ entry: Entry }>()

const { resolved, mode, edit } = useEditor(() => entry)
const open = shallowRef<number>()
const rules = computed(() => entry.data?.permissions ?? [])
const rights = computed(() => (resolved.value ? rightsOf(resolved.value) : []))
const hideable = computed(
  () =>
    resolved.value?.fields
      .map(({ fieldname }) => fieldname)
      .filter((name) => !resolved.value!.primaryKey.includes(name)) ?? [],
)
const scopeOf = ({ where, except = [] }: (typeof rules.value)[number]): string =>
  `${where ? 'Some rows' : 'All rows'}, ${except.length > 0 ? `without ${except.join(', ')}` : 'all fields'}`
const help = computed(() => {
  if (!entry.data?.permissions && resolved.value?.permissions.length)
    return `It has the rules of ${entry.data?.inherits}. A rule here replaces them all.`
  return resolved.value?.owners.length
    ? 'Its rows follow their parent. A rule here narrows that for its role.'
    : 'An Administrator may do everything, and others only what is ticked. A role may have several rules, which add up.'
})

function toggle(index: number, right: string): void {
  const place = rules.value[index]!.can.indexOf(right)
  edit((json) =>
    json.set(
      ['permissions', index, 'can', place < 0 ? Infinity : place],
      place < 0 ? right : undefined,
    ),
  )
}

function remove(index: number): void {
  open.value = undefined
  edit((json) =>
    json.set(rules.value.length > 1 ? ['permissions', index] : ['permissions'], undefined),
  )
}
</script>

<template>
  <div class="sc-stack">
    <p class="sc-help" v-text="help" />
    <div v-if="rules.length > 0" class="sc-rules" tabindex="0" role="group" aria-label="Rules">
      <table>
        <thead>
          <tr>
            <th
              v-for="title in ['Role', ...rights.map(actionLabel), 'On']"
              :key="title"
              scope="col"
              v-text="title"
            />
          </tr>
        </thead>
        <tbody>
          <tr
            v-for="(rule, index) in rules"
            :key="index"
            :class="{ 'sc-rule--open': open === index }"
          >
            <th scope="row" v-text="rule.role" />
            <td v-for="right in rights" :key="right">
              <input
                type="checkbox"
                class="sc-checkbox"
                :aria-label="`${rule.role} may ${right}`"
                :checked="rule.can.includes(right)"
                :disabled="!entry.isWritable"
                @change="toggle(index, right)"
              />
            </td>
            <td>
              <AButton
                variant="quiet"
                icon="filter"
                :label="scopeOf(rule)"
                :aria-expanded="open === index"
                @click="open = open === index ? undefined : index"
              />
            </td>
          </tr>
        </tbody>
      </table>
    </div>
    <div class="sc-stack sc-column">
      <section
        v-if="open !== undefined && rules[open]"
        :key="open"
        class="sc-stack sc-group"
        :aria-label="`The rule of ${rules[open]!.role}`"
      >
        <div class="sc-group-head">
          <NameInput
            label="Role"
            :name="rules[open]!.role"
            :taken="[]"
            :mode="mode"
            @commit="(role) => edit((json) => json.set(['permissions', open!, 'role'], role))"
          />
          <AButton
            v-if="entry.isWritable"
            variant="danger"
            label="Remove the rule"
            @click="remove(open)"
          />
        </div>
        <PropertyForm
          :entry="entry"
          :path="['permissions', open]"
          :properties="ruleProperties(hideable)"
        />
      </section>
      <NameInput
        v-if="entry.isWritable"
        label="New rule for the role"
        :taken="[]"
        @commit="
          (role) => edit((json) => json.set(['permissions', rules.length], { role, can: ['read'] }))
        "
      />
    </div>
  </div>
</template>
