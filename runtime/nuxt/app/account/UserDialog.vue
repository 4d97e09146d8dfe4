<script setup lang="ts">
import { reactive, shallowRef } from 'vue'
import type { Account } from '../../../schema/api.ts'
import { useUI } from '../../../ui/context.ts'
import { useDesktop } from '../../../ui/desktop/context.ts'
import AChips from '../../../ui/form/inputs/AChips.vue'
import ATextInput from '../../../ui/form/inputs/ATextInput.vue'
import AButton from '../../../ui/parts/AButton.vue'
import ADialog from '../../../ui/parts/ADialog.vue'
import { useAccountRoutes } from './routes.ts'
import { useAttempt } from './use-attempt.ts'

const { account, refresh } = defineProps<{
  /** The account to edit. Without one, the dialog adds an account. */
  account?: Account
  roles: string[]
  refresh: () => Promise<void>
}>()
const emit = defineEmits<{ close: [] }>()

const { t } = useUI()
const { confirm } = useDesktop()
const { post } = useAccountRoutes()
const { failure, attempt } = useAttempt()
const form = reactive({
  email: account?.email,
  name: account?.name,
  roles: account?.roles ?? [],
  password: undefined as string | null | undefined,
})
const keyName = shallowRef<string | null>()
/** The API key that was just added. The server shows it only this once. */
const newKey = shallowRef<string>()

const close = (): void => emit('close')

/** Sends a change of this account to one of the `users/…` routes, and reloads the list. */
function sendChange(
  route: string,
  body: object,
  onSuccess?: (result: unknown) => void,
): Promise<void> {
  return attempt(async () => {
    const request = { email: form.email, ...body }
    const { result } = await post<{ result: unknown }>(`users/${route}`, request)
    onSuccess?.(result)
    await refresh()
  })
}

function save(): Promise<void> {
  const body = { ...form, name: form.name ?? undefined, password: form.password ?? undefined }
  return sendChange(account ? 'change' : 'add', body, close)
}

function addKey(): Promise<void> {
  return sendChange('add-key', { name: keyName.value ?? undefined }, (key) => {
    newKey.value = String(key)
    keyName.value = null
  })
}

const confirmDelete = (name: string): Promise<boolean> =>
  confirm(t('confirmDelete', { name }), t('delete'))

async function removeKey({ id, name }: Account['keys'][number]): Promise<void> {
  if (await confirmDelete(name)) await sendChange('remove-key', { id })
}

async function removeAccount({ email }: Account): Promise<void> {
  if (await confirmDelete(email)) await sendChange('remove', {}, close)
}
</script>

<template>
  <ADialog :title="account?.email ?? t('addUser')" kind="form" @close="close">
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
              @click="removeKey(key)"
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
          @click="removeAccount(account)"
        />
        <AButton class="sc-push" kind="cancel" :label="t('cancel')" @click="close" />
        <AButton kind="save" type="submit" variant="primary" :label="t('save')" />
      </div>
    </form>
  </ADialog>
</template>
