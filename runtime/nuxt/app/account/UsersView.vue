<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import type { Account } from '../../../schema/api.ts'
import { useUI } from '../../../ui/context.ts'
import { useHost } from '../../../ui/desktop/context.ts'
import FailureView from '../../../ui/desktop/FailureView.vue'
import PageHeader from '../../../ui/desktop/PageHeader.vue'
import AButton from '../../../ui/parts/AButton.vue'
import ANotice from '../../../ui/parts/ANotice.vue'
import ATable from '../../../ui/table/ATable.vue'
import type { FormField } from '../../../ui/types.ts'
import { useAccountRoutes } from './routes.ts'
import UserDialog from './UserDialog.vue'

const ui = useUI()
const { t } = ui
const { get } = useAccountRoutes()
const { data, error, refresh } = useLoad(
  requireStonecrop(),
  () => 'users',
  () => get<{ accounts: Account[]; roles: string[] }>('users'),
)
/** The email address of the user whose dialog is open. It is empty for a new user. */
const openEmail = shallowRef<string>()
useHost().useTitle?.(() => t('users'))

const columns = computed((): FormField[] => [
  { fieldname: 'email', label: t('email') },
  { fieldname: 'name', label: t('name') },
  { fieldname: 'roles', label: t('roles'), multiple: true },
  { fieldname: 'keys[].name', label: t('apiKeys') },
])
</script>

<template>
  <FailureView v-if="error" :error="error" :retry="refresh" />
  <div v-else-if="data" class="sc-page sc-list">
    <component :is="ui.part('header', PageHeader)" :title="t('users')">
      <AButton
        kind="create"
        variant="primary"
        icon="plus"
        :label="t('addUser')"
        @click="openEmail = ''"
      />
    </component>
    <ATable
      :columns="columns"
      :rows="data.accounts.map((account) => ({ ...account }))"
      :label="t('users')"
      mode="read"
      :row-link="() => '#'"
      @row:open="openEmail = String($event.email)"
    >
      <template #empty>
        <component :is="ui.part('notice', ANotice)" kind="empty" :title="t('noUsers')" />
      </template>
    </ATable>
    <UserDialog
      v-if="openEmail !== undefined"
      :account="data.accounts.find((account) => account.email === openEmail)"
      :roles="data.roles"
      :refresh="refresh"
      @close="openEmail = undefined"
    />
  </div>
</template>
