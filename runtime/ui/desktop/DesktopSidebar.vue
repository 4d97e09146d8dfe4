<script setup lang="ts">
import { shallowRef } from 'vue'
import { useUI } from '../context.ts'
import { isPlainClick } from '../focus.ts'
import AButton from '../parts/AButton.vue'
import Icon from '../parts/Icon.vue'
import type { SidebarProps } from './types.ts'

/** Its slot is the foot, with the account and the switch of the theme. */
defineProps<SidebarProps>()
const { t } = useUI()
/** On a phone, where it folds away. */
const isOpen = shallowRef(false)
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
        @click="isPlainClick($event) && item.open()"
      >
        <Icon :name="index === 0 ? 'home' : 'list'" /><span class="sc-clip">{{ item.label }}</span>
      </a>
    </div>
    <div class="sc-sidebar-foot" @click="isOpen = false">
      <slot />
    </div>
  </nav>
</template>
