<script setup lang="ts">
/**
 * A row of buttons and dropdown menus, described as data.
 *
 * @example <ActionSet :elements="[{ type: 'button', label: 'Print', action: print }]" />
 */
import { computed } from 'vue'
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import AMenu from '../parts/AMenu.vue'
import Icon from '../parts/Icon.vue'
import type { MenuItem } from '../parts/types.ts'
import type { ActionElements, BaseElement, DropdownElement, ElementAction } from './types.ts'

const { elements } = defineProps<{
  /** The buttons and dropdowns, in order. */
  elements?: readonly ActionElements[]
}>()
const emit = defineEmits<{
  /** A button or an item of a dropdown was chosen. Its `action` is called next. */
  actionClick: [label: string, action: ElementAction['action']]
}>()

const ui = useUI()
const shownElements = computed(() => elements?.filter(isShown))

function isShown({ show }: BaseElement): boolean {
  return show !== false
}

function run({ label, action }: ElementAction): void {
  emit('actionClick', label, action)
  action?.()
}

function menuItemsOf({ actions }: DropdownElement): MenuItem[] {
  return actions.filter(isShown).map((element) => ({
    label: element.label,
    disabled: element.disabled,
    isDangerous: element.variant === 'danger',
    action() {
      run(element)
      if (element.link) location.assign(element.link)
    },
  }))
}
</script>

<template>
  <div class="sc-root sc-actions">
    <template v-for="element in shownElements" :key="element.label">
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
        :items="menuItemsOf(element)"
      >
        <AButton :label="element.label">
          <Icon name="chevron-down" />
        </AButton>
      </component>
    </template>
  </div>
</template>
