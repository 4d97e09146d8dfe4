<script setup lang="ts">
import { NuxtLayout, NuxtPage, NuxtRouteAnnouncer } from '#components'
</script>

<template>
  <NuxtRouteAnnouncer />
  <NuxtLayout>
    <NuxtPage />
  </NuxtLayout>
</template>
