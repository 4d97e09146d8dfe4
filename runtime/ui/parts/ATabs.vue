<script setup lang="ts">
import { TabsContent, TabsList, TabsRoot, TabsTrigger } from 'reka-ui'
import { useUI } from '../context.ts'
import type { TabsProps } from './types.ts'

/** Tabs, with the index of the open one as `v-model`. A tab opens on a `reveal` event inside it. */
defineProps<TabsProps>()
const current = defineModel<number>({ default: 0 })
const { t } = useUI()
</script>

<template>
  <TabsRoot v-model="current" class="sc-tabs" :unmount-on-hide="isLazy">
    <TabsList class="sc-tab-list">
      <TabsTrigger v-for="(label, index) in labels" :key="index" :value="index" class="sc-tab">
        {{ label
        }}<span
          v-if="invalid?.[index]"
          class="sc-error-dot"
          role="img"
          :aria-label="t('hasErrors')"
        />
      </TabsTrigger>
    </TabsList>
    <TabsContent
      v-for="(_, index) in labels"
      :key="index"
      :value="index"
      class="sc-tab-panel"
      tabindex="-1"
      @reveal="current = index"
    >
      <slot :index="index" />
    </TabsContent>
  </TabsRoot>
</template>
