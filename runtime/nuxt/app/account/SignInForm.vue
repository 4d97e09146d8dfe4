<script setup lang="ts">
import { useRoute, useRouter } from '#app'
import { routePrefix } from '#build/stonecrop/app.mjs'
import { shallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import { useIsMounted, useUI } from '../../../ui/context.ts'
import { useHost } from '../../../ui/desktop/context.ts'
import ATextInput from '../../../ui/form/inputs/ATextInput.vue'
import AButton from '../../../ui/parts/AButton.vue'
import { useAccountRoutes, useAttempt } from './routes.ts'

/** It stands in for any page that a Guest may not see, and leads back to that page. */
const { t } = useUI()
const [route, router, { get, post }, { failure, attempt }] = [
  useRoute(),
  useRouter(),
  useAccountRoutes(),
  useAttempt(),
]
const isMounted = useIsMounted()
const [email, password] = [shallowRef<string | null>(), shallowRef<string | null>()]
const { data: methods, error } = useLoad(
  requireStonecrop(),
  () => 'sign-in methods',
  () => get<{ isOn: boolean; provider: string | null }>('auth/methods'),
)

const ownPath = `${routePrefix}/_sign-in`
const next = router.resolve(route.path === ownPath ? routePrefix || '/' : route.fullPath).href
if (route.path === ownPath && route.query.error) failure.value = t('signInRefused')
useHost().useTitle?.(() => t('signIn'))

const signIn = (): Promise<void> =>
  attempt(async () => {
    await post('auth/sign-in', { email: email.value, password: password.value })
    // A new page holds nothing of the last user's.
    if (route.path === ownPath) location.assign(next)
    else location.reload()
  })
const useProvider = (): Promise<void> =>
  attempt(async () =>
    location.assign(
      (await post<{ url: string }>('auth/oidc', { next, onError: router.resolve(ownPath).href }))
        .url,
    ),
  )
</script>

<template>
  <form class="sc-sign-in" method="post" @submit.prevent="signIn">
    <fieldset class="sc-section sc-stack" :disabled="!isMounted">
      <h1>{{ t('signIn') }}</h1>
      <p v-if="failure ?? error" class="sc-alert" role="alert" v-text="failure ?? error!.message" />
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
          @click="useProvider"
        />
      </template>
      <p v-else-if="methods" v-text="t('signInOff')" />
    </fieldset>
  </form>
</template>
