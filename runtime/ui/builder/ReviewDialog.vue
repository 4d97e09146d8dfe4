<script setup lang="ts">
import { computed, onMounted, shallowRef } from 'vue'
import type { BuilderPlan } from '../../schema/editing/api.ts'
import { messageOf } from '../../schema/errors.ts'
import { formatProblem, isError } from '../../schema/model/problems.ts'
import AButton from '../parts/AButton.vue'
import ADialog from '../parts/ADialog.vue'
import ASkeleton from '../parts/ASkeleton.vue'
import { useWorkspace } from './workspace.ts'

const emit = defineEmits<{ close: [] }>()

const KINDS: Record<string, string> = {
  '+': 'sc-line--added',
  '-': 'sc-line--removed',
  '@': 'sc-help',
}
const workspace = useWorkspace()
const [plan, failure, isSaving] = [
  shallowRef<BuilderPlan>(),
  shallowRef<string>(),
  shallowRef(false),
]
const fault = computed(
  () =>
    failure.value ??
    plan.value?.refusal ??
    plan.value?.problems.filter(isError).map(formatProblem).join('\n'),
)

function fail(error: unknown): void {
  failure.value = messageOf(error)
  workspace.load().catch(() => {})
}

async function save(): Promise<void> {
  isSaving.value = true
  await workspace.save().then(() => emit('close'), fail)
  isSaving.value = false
}
onMounted(() =>
  workspace.server.plan(workspace.edits.value).then((result) => (plan.value = result), fail),
)
</script>

<template>
  <ADialog title="Review and save" kind="form" @close="emit('close')">
    <div class="sc-stack sc-review">
      <p v-if="fault" class="sc-alert" role="alert" v-text="fault" />
      <ASkeleton v-else-if="!plan" />
      <template v-if="plan">
        <p v-if="plan.diffs.length === 0" v-text="'No file has changed.'" />
        <section v-for="{ file, lines } in plan.diffs" :key="file" :aria-label="file">
          <span class="sc-label">{{ file }}</span>
          <pre
            class="sc-code sc-listing"
            tabindex="0"
          ><span v-for="(line, index) in lines" :key="index" :class="KINDS[line[0]!]" v-text="line.startsWith('@') ? line.slice(2) : line" /></pre>
        </section>
        <section v-if="!fault" aria-label="Migration">
          <span class="sc-label">Migration</span>
          <pre
            v-if="plan.statements.length > 0"
            class="sc-code sc-listing"
            tabindex="0"
            v-text="plan.statements.map((sql) => `${sql};`).join('\n')"
          />
          <p v-else v-text="'The database stays as it is.'" />
        </section>
        <p v-for="warning in plan.warnings" :key="warning" class="sc-conflicts" v-text="warning" />
      </template>
      <div class="sc-dialog-buttons">
        <AButton label="Back" @click="emit('close')" />
        <AButton
          variant="primary"
          label="Save"
          :disabled="!plan || Boolean(fault) || isSaving"
          @click="save"
        />
      </div>
    </div>
  </ADialog>
</template>
