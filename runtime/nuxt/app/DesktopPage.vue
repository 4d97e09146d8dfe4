<script setup lang="ts">
// Every built-in route shows this one page, so the desktop keeps its state from one to the next.
import {
  setResponseStatus,
  useHead,
  useNuxtApp,
  useRequestEvent,
  useRequestHeader,
  useRoute,
  useRouter,
} from '#app'
import { endpoint, hasAuth, hasBuilder, problem, routePrefix } from '#build/stonecrop/app.mjs'
import { slugs } from '#build/stonecrop/menu.mjs'
import { NuxtLink } from '#components'
import { computed, defineAsyncComponent, provide } from 'vue'
import { HTTP_STATUS } from '../../schema/errors.ts'
import { configureStonecrop } from '../../ui/config.ts'
import { useUI } from '../../ui/context.ts'
import { HOST_KEY } from '../../ui/desktop/context.ts'
import Desktop from '../../ui/desktop/Desktop.vue'
import { createRouterAdapter } from '../../ui/desktop/router-adapter.ts'
import Icon from '../../ui/parts/Icon.vue'
import { useThemeCookie } from './theme-cookie.ts'

const SignInForm = defineAsyncComponent(() => import('./account/SignInForm.vue'))
/** The views of the account routes, by the name of the route. */
const ACCOUNT_VIEWS = {
  'stonecrop-sign-in': SignInForm,
  'stonecrop-account': defineAsyncComponent(() => import('./account/AccountView.vue')),
  'stonecrop-users': defineAsyncComponent(() => import('./account/UsersView.vue')),
}
/** The first tag of an Accept-Language header: a language, and perhaps a script and a region. */
const FIRST_LANGUAGE_TAG = /^[a-z]{2,3}(?:-[A-Z][a-z]{3})?(?:-[A-Z]{2})?(?=[,;]|$)/

const route = useRoute()
const requestEvent = useRequestEvent()
const ui = useUI()
const adapter = createRouterAdapter(useRouter(), routePrefix, () => route)
const accountView = computed(() => ACCOUNT_VIEWS[route.name as keyof typeof ACCOUNT_VIEWS])

// With the browser's language, the server formats numbers and dates as the browser will.
const language = FIRST_LANGUAGE_TAG.exec(useRequestHeader('accept-language') ?? '')?.[0]
if (language && !ui.config.locale) configureStonecrop(useNuxtApp().vueApp, { locale: language })

useHead({ htmlAttrs: { lang: 'en' } }, { tagPriority: 'low' })
provide(HOST_KEY, {
  signIn: endpoint && hasAuth ? SignInForm : undefined,
  theme: useThemeCookie(),
  useTitle(title) {
    useHead({ title })
  },
  onFailure(code) {
    if (requestEvent) setResponseStatus(requestEvent, HTTP_STATUS[code])
  },
})
</script>

<template>
  <Desktop :route-adapter="adapter" :available-doctypes="slugs">
    <p v-if="problem" class="sc-alert sc-code" role="alert" v-text="problem" />
    <template v-if="accountView" #view>
      <component :is="accountView" />
    </template>
    <template v-if="endpoint" #account="{ caller }">
      <NuxtLink
        v-if="hasBuilder && caller?.roles.includes('Administrator')"
        class="sc-nav-link"
        to="/docbuilder"
        :prefetch="false"
      >
        <Icon name="list" />DocBuilder
      </NuxtLink>
      <NuxtLink
        v-if="hasAuth && caller?.roles.includes('Administrator')"
        class="sc-nav-link"
        :to="`${routePrefix}/_users`"
      >
        <Icon name="lock" />{{ ui.t('users') }}
      </NuxtLink>
      <NuxtLink
        v-if="hasAuth && caller"
        class="sc-nav-link"
        :to="`${routePrefix}/${caller.id === null ? '_sign-in' : '_account'}`"
      >
        <Icon name="user" /><span class="sc-clip">{{ caller.name ?? ui.t('signIn') }}</span>
      </NuxtLink>
    </template>
  </Desktop>
</template>
