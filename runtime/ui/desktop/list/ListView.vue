<script setup lang="ts">
import { requireStonecrop } from '../../../core/plugin.ts'
import { requireMeta } from '../../../core/records/source.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import ASkeleton from '../../parts/ASkeleton.vue'
import FailureView from '../FailureView.vue'
import RecordList from './RecordList.vue'

/** Loads the doctype first, since its columns decide which fields the list asks for. */
const { doctype } = defineProps<{ doctype: string }>()
const stonecrop = requireStonecrop()
const {
  data: slug,
  error,
  refresh,
} = useLoad(
  stonecrop,
  () => `meta ${doctype}`,
  async () => (await requireMeta(stonecrop, doctype)).slug,
)
</script>

<template>
  <FailureView v-if="error" :error="error" :retry="refresh" />
  <RecordList v-else-if="slug" :meta="stonecrop.findMeta(slug)!" />
  <ASkeleton v-else />
</template>
