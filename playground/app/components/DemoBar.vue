<script setup lang="ts">
const isInspecting = defineModel<boolean>('isInspecting')

const current = useCookie<string | undefined>(DEMO_COOKIE, { sameSite: 'lax' })

async function become(id?: string): Promise<void> {
  current.value = id
  await nextTick()
  // A new page holds nothing of the last user's.
  location.reload()
}
</script>

<template>
  <header class="bar">
    <nav aria-label="Playground">
      <NuxtLink to="/"><strong>Playground</strong></NuxtLink>
      <NuxtLink to="/dashboard">Dashboard</NuxtLink>
      <NuxtLink to="/sales-order">Orders</NuxtLink>
      <button type="button" :aria-pressed="isInspecting" @click="isInspecting = !isInspecting">
        Inspector
      </button>
    </nav>
    <div role="group" aria-label="Demo role">
      <span>View as</span>
      <button
        v-for="{ id, name } in [{ id: undefined, name: 'Administrator' }, ...DEMO_USERS]"
        :key="name"
        type="button"
        :aria-pressed="id === (current ?? undefined)"
        @click="become(id)"
      >
        {{ name }}
      </button>
    </div>
  </header>
</template>
