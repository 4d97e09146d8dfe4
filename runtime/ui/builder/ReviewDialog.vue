<script setup lang="ts">
/** Shows the diff of each edited file and the migration that would follow, and then saves. */
import { computed, onMounted, shallowRef } from 'vue'
import type { BuilderPlan } from '../../schema/editing/api.ts'
import { messageOf } from '../../schema/errors.ts'
import { formatProblem, isError } from '../../schema/model/problems.ts'
import AButton from '../parts/AButton.vue'
import ADialog from '../parts/ADialog.vue'
import ASkeleton from '../parts/ASkeleton.vue'
import { useWorkspace } from './workspace.ts'

const emit = defineEmits<{ close: [] }>()

/** The class of a line of a diff, by its first character. `@` marks a heading. */
const LINE_CLASSES: Record<string, string> = {
  '+': 'sc-line--added',
  '-': 'sc-line--removed',
  '@': 'sc-help',
}

const workspace = useWorkspace()
const plan = shallowRef<BuilderPlan>()
const failure = shallowRef<string>()
const isSaving = shallowRef(false)

/** Why the edits cannot be saved. It is empty or undefined if they can. */
const obstacle = computed(() => {
  const errors = plan.value?.problems.filter(isError).map(formatProblem)
  return failure.value ?? plan.value?.refusal ?? errors?.join('\n')
})
const canSave = computed(() => Boolean(plan.value) && !obstacle.value && !isSaving.value)
const migrationSql = computed(() => plan.value?.statements.map((sql) => `${sql};`).join('\n'))

function lineClassOf(line: string): string | undefined {
  return LINE_CLASSES[line.charAt(0)]
}

function lineTextOf(line: string): string {
  return line.startsWith('@') ? line.slice(2) : line
}

function showFailure(error: unknown): void {
  failure.value = messageOf(error)
  // A file may have changed on the disk, which the editor shows once it has read them again.
  // If that fails too, the first failure is the one to show.
  workspace.load().catch(() => {})
}

async function loadPlan(): Promise<void> {
  try {
    plan.value = await workspace.server.plan(workspace.edits.value)
  } catch (error) {
    showFailure(error)
  }
}
onMounted(loadPlan)

async function save(): Promise<void> {
  isSaving.value = true
  try {
    await workspace.save()
    emit('close')
  } catch (error) {
    showFailure(error)
  }
  isSaving.value = false
}
</script>

<template>
  <ADialog title="Review and save" kind="form" @close="emit('close')">
    <div class="sc-stack sc-review">
      <p v-if="obstacle" class="sc-alert" role="alert" v-text="obstacle" />
      <ASkeleton v-else-if="!plan" />
      <template v-if="plan">
        <p v-if="plan.diffs.length === 0" v-text="'No file has changed.'" />
        <section v-for="{ file, lines } in plan.diffs" :key="file" :aria-label="file">
          <span class="sc-label">{{ file }}</span>
          <pre
            class="sc-code sc-listing"
            tabindex="0"
          ><span v-for="(line, index) in lines" :key="index" :class="lineClassOf(line)" v-text="lineTextOf(line)" /></pre>
        </section>
        <section v-if="!obstacle" aria-label="Migration">
          <span class="sc-label">Migration</span>
          <pre
            v-if="plan.statements.length > 0"
            class="sc-code sc-listing"
            tabindex="0"
            v-text="migrationSql"
          />
          <p v-else v-text="'The database stays as it is.'" />
        </section>
        <p v-for="warning in plan.warnings" :key="warning" class="sc-conflicts" v-text="warning" />
      </template>
      <div class="sc-dialog-buttons">
        <AButton label="Back" @click="emit('close')" />
        <AButton variant="primary" label="Save" :disabled="!canSave" @click="save" />
      </div>
    </div>
  </ADialog>
</template>
