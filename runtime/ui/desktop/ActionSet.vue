<script setup lang="ts">
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import AMenu from '../parts/AMenu.vue'
import Icon from '../parts/Icon.vue'
import type { MenuItem } from '../parts/types.ts'
import type { ActionElements, BaseElement, ElementAction } from './types.ts'

defineProps<{ elements?: readonly ActionElements[] }>()
const emit = defineEmits<{ actionClick: [label: string, action: ElementAction['action']] }>()
const ui = useUI()

const isShown = ({ show }: BaseElement): boolean => show !== false

function run({ label, action }: ElementAction): void {
  emit('actionClick', label, action)
  action?.()
}

const toItem = (element: ElementAction): MenuItem => ({
  label: element.label,
  disabled: element.disabled,
  isDangerous: element.variant === 'danger',
  action: () => [run(element), element.link && location.assign(element.link)],
})
</script>

<template>
  <div class="sc-root sc-actions">
    <template v-for="element in elements?.filter(isShown)" :key="element.label">
      <AButton
        v-if="element.type === 'button'"
        :label="element.label"
        :kind="element.kind ?? 'action'"
        :variant="element.variant"
        :href="element.link"
        :disabled="element.disabled"
        @click="run(element)"
      />
      <component
        :is="ui.part('menu', AMenu)"
        v-else-if="element.actions.some(isShown)"
        :items="element.actions.filter(isShown).map(toItem)"
      >
        <AButton :label="element.label">
          <Icon name="chevron-down" />
        </AButton>
      </component>
    </template>
  </div>
</template>
