<script setup lang="ts">
import { onBeforeUnmount, onMounted, shallowRef } from 'vue'
import type { Operation } from '../../core/operation-log.ts'
import { getStonecrop, requireStonecrop } from '../../core/plugin.ts'
import type { Stonecrop } from '../../core/stonecrop.ts'
import { useIsMounted } from '../context.ts'
import AButton from '../parts/AButton.vue'
import { preview } from './preview.ts'
import TreeNode from './TreeNode.vue'

const { stonecrop: given } = defineProps<{
  /** Default: the app's. It may be that of another window. */ stonecrop?: Stonecrop
}>()

const LOOK_AGAIN_MS = 300
const { state, operationLog: log } = given ?? requireStonecrop()
const [isMounted, revision] = [useIsMounted(), shallowRef(0)]

// Another window's Vue does not tell ours of changes.
const timer =
  given && given !== getStonecrop() ? setInterval(() => revision.value++, LOOK_AGAIN_MS) : undefined
onMounted(() => revision.value++)
onBeforeUnmount(() => clearInterval(timer))

const describe = ({ changes: [first, ...others], description, error }: Operation): string =>
  [
    description,
    error,
    first && `${preview(first.before)} → ${preview(first.after)}`,
    others.length > 0 && `and ${others.length} more`,
  ]
    .filter(Boolean)
    .join(' · ')

function travel(move: () => unknown): void {
  move()
  revision.value++
}
</script>

<template>
  <div v-if="isMounted" class="sc-root sc-inspector" :data-revision="revision">
    <section aria-label="State tree" tabindex="0">
      <h2 class="sc-label" v-text="'State tree'" />
      <p
        v-if="Object.values(state.tree).every((records) => Object.keys(records ?? {}).length === 0)"
        class="sc-help"
        v-text="'Open a record, and it shows here.'"
      />
      <template v-for="(records, slug) in state.tree" :key="slug">
        <TreeNode
          v-if="Object.keys(records ?? {}).length > 0"
          class="sc-code"
          :name="slug"
          :value="records"
          :depth="0"
          :revision="revision"
        />
      </template>
    </section>
    <section aria-label="Operation log">
      <div class="sc-toolbar">
        <h2 class="sc-label" v-text="'Operation log'" />
        <AButton
          class="sc-push"
          label="Undo"
          :disabled="!log.canUndo.value"
          @click="travel(() => log.undo())"
        />
        <AButton label="Redo" :disabled="!log.canRedo.value" @click="travel(() => log.redo())" />
      </div>
      <p
        class="sc-help"
        v-text="
          log.operations.value.length > 0
            ? 'Choose a step to go to it. What the server has taken cannot be undone.'
            : 'Edit a field, and the step shows here.'
        "
      />
      <ol v-if="log.operations.value.length > 0">
        <li
          v-for="(operation, index) in [undefined, ...log.operations.value]"
          :key="operation?.id ?? 0"
        >
          <button
            type="button"
            :class="{ 'sc-step--undone': operation?.isUndone }"
            :aria-current="index - 1 === log.currentIndex.value ? 'step' : undefined"
            :disabled="
              index - 1 < log.currentIndex.value &&
              !log.operations.value.slice(index).some(({ reversible }) => reversible)
            "
            @click="travel(() => log.goTo(index - 1))"
          >
            <template v-if="operation">
              <span
                :class="[
                  'sc-badge',
                  operation.error
                    ? 'sc-tone--red'
                    : operation.reversible
                      ? 'sc-tone--blue'
                      : 'sc-tone--grey',
                ]"
                >{{ operation.type }}</span
              >
              <span class="sc-code sc-clip" :title="operation.path">{{
                operation.path.split('.').slice(2).join('.') || operation.path
              }}</span>
              <span class="sc-help sc-clip">{{ describe(operation) }}</span>
            </template>
            <span v-else class="sc-help">The start</span>
          </button>
        </li>
      </ol>
    </section>
  </div>
</template>
