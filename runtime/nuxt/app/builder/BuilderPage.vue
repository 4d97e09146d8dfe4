<script setup lang="ts">
import { useHead, useRoute, useRouter } from '#app'
import { routePrefix } from '#build/stonecrop/app.mjs'
import { computed, defineAsyncComponent } from 'vue'
import { useIsMounted } from '../../../ui/context.ts'
import { useBuilderServer } from './builder-server.ts'

const DocBuilder = defineAsyncComponent(() => import('../../../ui/builder/DocBuilder.vue'))
const route = useRoute()
const router = useRouter()
const server = useBuilderServer()
const isMounted = useIsMounted()
/** The open file and tab, which are kept in the URL. */
const selection = computed({
  get: () => route.query as { file?: string; tab?: string },
  set: (query) => router.replace({ query }),
})
// The router cannot resolve this link, since a doctype that was just saved has no route here yet.
const hrefOf = (slug = ''): string => router.options.history.createHref(`${routePrefix}/${slug}`)
useHead({ title: 'DocBuilder', htmlAttrs: { lang: 'en' } })
</script>

<template>
  <div>
    <DocBuilder v-if="isMounted" v-model:selection="selection" :server="server" :href-of="hrefOf" />
  </div>
</template>
