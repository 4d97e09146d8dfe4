<script setup lang="ts">
/** Loads a doctype before it shows the list, since the columns decide which fields to ask for. */
import { requireStonecrop } from '../../../core/plugin.ts'
import { requireMeta } from '../../../core/records/source.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import ASkeleton from '../../parts/ASkeleton.vue'
import FailureView from '../FailureView.vue'
import RecordList from './RecordList.vue'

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

function loadedMeta(loadedSlug: string): ResolvedDoctypeMeta {
  return required(stonecrop.findMeta(loadedSlug), 'Loading a doctype keeps its metadata')
}
</script>

<template>
  <FailureView v-if="error" :error="error" :retry="refresh" />
  <RecordList v-else-if="slug" :meta="loadedMeta(slug)" />
  <ASkeleton v-else />
</template>
