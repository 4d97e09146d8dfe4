<script setup lang="ts">
/** The default sidebar. Its slot is the foot, which holds the account and the theme switch. */
import { shallowRef } from 'vue'
import { useUI } from '../context.ts'
import { isPlainClick } from '../focus.ts'
import AButton from '../parts/AButton.vue'
import Icon from '../parts/Icon.vue'
import type { SidebarProps } from './types.ts'

defineProps<SidebarProps>()

const { t } = useUI()
/** Matters only on a phone, where the sidebar folds away behind a button. */
const isOpen = shallowRef(false)

function onItemClick(event: MouseEvent, item: SidebarProps['items'][number]): void {
  if (isPlainClick(event)) item.open()
}
</script>

<template>
  <nav :class="['sc-sidebar', { 'sc-sidebar--open': isOpen }]" :aria-label="t('doctypes')">
    <div class="sc-sidebar-top">
      <AButton
        class="sc-on-phone"
        variant="quiet"
        icon="menu"
        icon-only
        :label="t('menu')"
        :aria-expanded="isOpen"
        @click="isOpen = !isOpen"
      />
      <AButton
        class="sc-palette-button"
        icon="search"
        :label="t('search')"
        aria-keyshortcuts="Control+K Meta+K"
        @click="openPalette"
      >
        <kbd class="sc-push" aria-hidden="true">Ctrl K</kbd>
      </AButton>
    </div>
    <div class="sc-sidebar-items" @click="isOpen = false">
      <a
        v-for="(item, index) in items"
        :key="index"
        class="sc-nav-link"
        :href="item.href"
        :aria-current="item.isCurrent ? 'page' : undefined"
        @click="onItemClick($event, item)"
      >
        <Icon :name="index === 0 ? 'home' : 'list'" /><span class="sc-clip">{{ item.label }}</span>
      </a>
    </div>
    <div class="sc-sidebar-foot" @click="isOpen = false">
      <slot />
    </div>
  </nav>
</template>
