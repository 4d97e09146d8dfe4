<script setup lang="ts">
// This form stands in for any page that a Guest may not see, and leads back to that page.
import { useRoute, useRouter } from '#app'
import { routePrefix } from '#build/stonecrop/app.mjs'
import { computed, shallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import { useIsMounted, useUI } from '../../../ui/context.ts'
import { useHost } from '../../../ui/desktop/context.ts'
import ATextInput from '../../../ui/form/inputs/ATextInput.vue'
import AButton from '../../../ui/parts/AButton.vue'
import { useAccountRoutes } from './routes.ts'
import { useAttempt } from './use-attempt.ts'

const { t } = useUI()
const route = useRoute()
const router = useRouter()
const { get, post } = useAccountRoutes()
const { failure, attempt } = useAttempt()
const isMounted = useIsMounted()
const email = shallowRef<string | null>()
const password = shallowRef<string | null>()
const { data: methods, error } = useLoad(
  requireStonecrop(),
  () => 'sign-in methods',
  () => get<{ isOn: boolean; provider: string | null }>('auth/methods'),
)
const alertText = computed(() => failure.value ?? error.value?.message)

const signInPath = `${routePrefix}/_sign-in`
const homePath = routePrefix || '/'
const isOnSignInPage = (): boolean => route.path === signInPath
const returnUrl = router.resolve(isOnSignInPage() ? homePath : route.fullPath).href
if (isOnSignInPage() && route.query.error) failure.value = t('signInRefused')
useHost().useTitle?.(() => t('signIn'))

function signIn(): Promise<void> {
  return attempt(async () => {
    await post('auth/sign-in', { email: email.value, password: password.value })
    // The page is loaded again, so that none of the last user's data stays in memory.
    if (isOnSignInPage()) location.assign(returnUrl)
    else location.reload()
  })
}

function signInWithProvider(): Promise<void> {
  return attempt(async () => {
    const onError = router.resolve(signInPath).href
    const { url } = await post<{ url: string }>('auth/oidc', { next: returnUrl, onError })
    location.assign(url)
  })
}
</script>

<template>
  <form class="sc-sign-in" method="post" @submit.prevent="signIn">
    <fieldset class="sc-section sc-stack" :disabled="!isMounted">
      <h1>{{ t('signIn') }}</h1>
      <p v-if="failure ?? error" class="sc-alert" role="alert" v-text="alertText" />
      <template v-if="methods?.isOn">
        <ATextInput v-model="email" :label="t('email')" type="email" autocomplete="username" />
        <ATextInput
          v-model="password"
          :label="t('password')"
          type="password"
          autocomplete="current-password"
        />
        <AButton type="submit" variant="primary" :label="t('signIn')" />
        <AButton
          v-if="methods.provider"
          :label="t('signInWith', { name: methods.provider })"
          @click="signInWithProvider"
        />
      </template>
      <p v-else-if="methods" v-text="t('signInOff')" />
    </fieldset>
  </form>
</template>
