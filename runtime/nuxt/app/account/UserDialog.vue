<script setup lang="ts">
import { reactive, shallowRef } from 'vue'
import type { Account } from '../../../schema/api.ts'
import { useUI } from '../../../ui/context.ts'
import { useDesktop } from '../../../ui/desktop/context.ts'
import AChips from '../../../ui/form/inputs/AChips.vue'
import ATextInput from '../../../ui/form/inputs/ATextInput.vue'
import AButton from '../../../ui/parts/AButton.vue'
import ADialog from '../../../ui/parts/ADialog.vue'
import { useAccountRoutes, useAttempt } from './routes.ts'

/** With no account, it adds one. */
const { account, refresh } = defineProps<{
  account?: Account
  roles: string[]
  refresh: () => Promise<void>
}>()
const emit = defineEmits<{ close: [] }>()

const { t } = useUI()
const { confirm } = useDesktop()
const [{ post }, { failure, attempt }] = [useAccountRoutes(), useAttempt()]
const form = reactive({
  email: account?.email,
  name: account?.name,
  roles: account?.roles ?? [],
  password: undefined as string | null | undefined,
})
const [keyName, newKey] = [shallowRef<string | null>(), shallowRef<string>()]

const change = (path: string, body: object, then?: (result: unknown) => void): Promise<void> =>
  attempt(async () => {
    const { result } = await post<{ result: unknown }>(`users/${path}`, {
      email: form.email,
      ...body,
    })
    then?.(result)
    await refresh()
  })
const save = (): Promise<void> =>
  change(
    account ? 'change' : 'add',
    { ...form, name: form.name ?? undefined, password: form.password ?? undefined },
    () => emit('close'),
  )
const addKey = (): Promise<void> =>
  change(
    'add-key',
    { name: keyName.value ?? undefined },
    (key) => ([newKey.value, keyName.value] = [String(key), null]),
  )

async function remove(name: string, path: string, body: object, then?: () => void): Promise<void> {
  if (await confirm(t('confirmDelete', { name }), t('delete'))) await change(path, body, then)
}
</script>

<template>
  <ADialog :title="account?.email ?? t('addUser')" kind="form" @close="emit('close')">
    <form class="sc-stack" method="post" @submit.prevent="save">
      <p v-if="failure" class="sc-alert" role="alert" v-text="failure" />
      <ATextInput v-if="!account" v-model="form.email" :label="t('email')" type="email" required />
      <ATextInput v-model="form.name" :label="t('name')" />
      <AChips
        v-model="form.roles"
        :label="t('roles')"
        :field="{
          fieldname: 'roles',
          fieldtype: 'Data',
          label: t('roles'),
          multiple: true,
          options: roles,
        }"
      />
      <ATextInput
        v-model="form.password"
        :label="t(account ? 'newPassword' : 'password')"
        type="password"
        autocomplete="new-password"
        :help="t(account ? 'passwordOnChange' : 'passwordOnAdd')"
      />
      <div v-if="account">
        <span class="sc-label">{{ t('apiKeys') }}</span>
        <div class="sc-toolbar">
          <span v-for="key in account.keys" :key="key.id" class="sc-chip">
            {{ key.name }}
            <AButton
              variant="quiet"
              icon="close"
              icon-only
              :label="t('removeItem', { name: key.name })"
              @click="remove(key.name, 'remove-key', { id: key.id })"
            />
          </span>
        </div>
        <div class="sc-toolbar">
          <ATextInput
            v-model="keyName"
            :label="t('keyName')"
            :placeholder="t('keyName')"
            bare
            @keydown.enter.prevent="addKey"
          />
          <AButton :label="t('addKey')" @click="addKey" />
        </div>
      </div>
      <ATextInput v-if="newKey" :model-value="newKey" :label="t('keyOnce')" mode="read" />
      <div class="sc-dialog-buttons">
        <AButton
          v-if="account"
          kind="delete"
          variant="danger"
          :label="t('delete')"
          @click="remove(account.email, 'remove', {}, () => emit('close'))"
        />
        <AButton class="sc-push" kind="cancel" :label="t('cancel')" @click="emit('close')" />
        <AButton kind="save" type="submit" variant="primary" :label="t('save')" />
      </div>
    </form>
  </ADialog>
</template>
