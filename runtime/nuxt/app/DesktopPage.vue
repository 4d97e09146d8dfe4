<script setup lang="ts">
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

/** Every built-in route shows this one page, so the desktop stays as it is from one to the next. */
const signIn = defineAsyncComponent(() => import('./account/SignInForm.vue'))
const ACCOUNT_VIEWS = {
  'stonecrop-sign-in': signIn,
  'stonecrop-account': defineAsyncComponent(() => import('./account/AccountView.vue')),
  'stonecrop-users': defineAsyncComponent(() => import('./account/UsersView.vue')),
}

const [route, event, ui] = [useRoute(), useRequestEvent(), useUI()]
const adapter = createRouterAdapter(useRouter(), routePrefix, () => route)
const accountView = computed(() => ACCOUNT_VIEWS[route.name as keyof typeof ACCOUNT_VIEWS])

// The server then spells numbers and dates as the browser will.
const language = /^[a-z]{2,3}(?:-[A-Z][a-z]{3})?(?:-[A-Z]{2})?(?=[,;]|$)/.exec(
  useRequestHeader('accept-language') ?? '',
)?.[0]
if (language && !ui.config.locale) configureStonecrop(useNuxtApp().vueApp, { locale: language })

useHead({ htmlAttrs: { lang: 'en' } }, { tagPriority: 'low' })
provide(HOST_KEY, {
  signIn: endpoint && hasAuth ? signIn : undefined,
  theme: useThemeCookie(),
  useTitle: (title) => void useHead({ title }),
  onFailure: (code) => event && setResponseStatus(event, HTTP_STATUS[code]),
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
