<script setup lang="ts">
import { shallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import { useIsMounted, useUI } from '../../../ui/context.ts'
import { useDesktop, useHost } from '../../../ui/desktop/context.ts'
import FailureView from '../../../ui/desktop/FailureView.vue'
import PageHeader from '../../../ui/desktop/PageHeader.vue'
import AChips from '../../../ui/form/inputs/AChips.vue'
import AFieldset from '../../../ui/form/AFieldset.vue'
import ATextInput from '../../../ui/form/inputs/ATextInput.vue'
import AButton from '../../../ui/parts/AButton.vue'
import { useAccountRoutes } from './routes.ts'
import { useAttempt } from './use-attempt.ts'

const ui = useUI()
const { t } = ui
const { caller, toast } = useDesktop()
const { get, post, signOut } = useAccountRoutes()
const { failure, attempt } = useAttempt()
const isMounted = useIsMounted()
const currentPassword = shallowRef<string | null>()
const password = shallowRef<string | null>()
const { data: methods } = useLoad(
  requireStonecrop(),
  () => 'sign-in methods',
  () => get<{ isOn: boolean }>('auth/methods'),
)
useHost().useTitle?.(() => t('account'))

const changePassword = (): Promise<void> =>
  attempt(async () => {
    await post('auth/password', {
      currentPassword: currentPassword.value,
      password: password.value,
    })
    currentPassword.value = null
    password.value = null
    toast(t('passwordChanged'))
  })
</script>

<template>
  <FailureView v-if="caller?.id === null" :error="{ code: 'UNAUTHENTICATED', message: '' }" />
  <div v-else-if="caller" class="sc-page">
    <component :is="ui.part('header', PageHeader)" :title="caller.name ?? t('account')">
      <AButton
        v-if="methods?.isOn"
        :label="t('signOut')"
        :disabled="!isMounted"
        @click="attempt(signOut)"
      />
    </component>
    <div class="sc-record-body">
      <p v-if="failure" class="sc-alert" role="alert" v-text="failure" />
      <ATextInput :model-value="caller.id" :label="t('account')" mode="display" />
      <AChips
        :model-value="caller.roles"
        :label="t('roles')"
        mode="display"
        :field="{ fieldname: 'roles', fieldtype: 'Data', label: t('roles') }"
      />
      <AFieldset
        v-if="methods?.isOn"
        :label="t('password')"
        :collapsible="false"
        :disabled="!isMounted"
      >
        <form class="sc-stack sc-narrow" method="post" @submit.prevent="changePassword">
          <ATextInput
            v-model="currentPassword"
            :label="t('currentPassword')"
            type="password"
            autocomplete="current-password"
          />
          <ATextInput
            v-model="password"
            :label="t('newPassword')"
            type="password"
            autocomplete="new-password"
          />
          <AButton type="submit" :label="t('changePassword')" />
        </form>
      </AFieldset>
    </div>
  </div>
</template>
