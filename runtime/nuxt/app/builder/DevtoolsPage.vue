<script setup lang="ts">
import { useHead, useRouter, type NuxtApp } from '#app'
import { endpoint, problem } from '#build/stonecrop/app.mjs'
import { computed, onMounted, shallowRef, watch } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { Stonecrop } from '../../../core/stonecrop.ts'
import type { StonecropClient } from '../../../client/stonecrop-client.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { messageOf } from '../../../schema/errors.ts'
import { formatProblem, isError } from '../../../schema/model/problems.ts'
import StonecropInspector from '../../../ui/inspector/StonecropInspector.vue'
import ATabs from '../../../ui/parts/ATabs.vue'
import { useBuilderServer } from './builder-server.ts'

/** The frame of the DevTools tab. The state that it shows is that of the page around it. */
const LABELS = ['State', 'Doctypes', 'Routes', 'Migrations']

const [own, router, server] = [requireStonecrop(), useRouter(), useBuilderServer()]
const [tab, host, doctypes, pending] = [
  shallowRef(0),
  shallowRef<Stonecrop>(),
  shallowRef<ResolvedDoctypeMeta[]>([]),
  shallowRef<string>(),
]
const tables = computed((): Record<number, string[][]> => ({
  1: [
    ['Doctype', 'Slug', 'Table', 'Fields', 'States'],
    ...doctypes.value.map(({ name, slug, tableName, fields, workflow }) => [
      name,
      slug,
      tableName,
      String(fields.filter(({ implicit }) => !implicit).length),
      workflow?.states.join(', ') ?? '',
    ]),
  ],
  2: [
    ['Route', 'Path'],
    ...router
      .getRoutes()
      .filter(({ name, meta }) => String(name).startsWith('stonecrop-') || meta.doctype)
      .map(({ name, path }) => [String(name), path])
      .sort(),
  ],
}))

async function findPending(): Promise<string> {
  if (!endpoint) return 'This app has no server of its own.'
  const { statements, warnings, refusal, problems } = await server.plan([])
  const faults = [refusal ?? [], problems.filter(isError).map(formatProblem)].flat()
  return [
    ...faults,
    ...statements.map((sql) => `${sql};`),
    ...(faults.length + statements.length === 0 ? ['Nothing is pending.'] : []),
    ...warnings,
  ].join('\n')
}

onMounted(() => {
  host.value =
    ((window.top as { useNuxtApp?: () => NuxtApp } | null)?.useNuxtApp?.().$stonecropToInspect as
      Stonecrop | undefined) ?? own
  watch(tab, async () => {
    if (tab.value === 1)
      doctypes.value =
        (await (own.getClient() as StonecropClient | undefined)?.getAllMeta?.().catch(() => [])) ??
        (await import('#build/stonecrop/doctypes.mjs')).doctypes
    if (tab.value === 3) pending.value = await findPending().catch(messageOf)
  })
})
useHead({ title: 'Stonecrop' })
</script>

<template>
  <main class="sc-root sc-devtools">
    <p v-if="problem" class="sc-alert sc-code" v-text="problem" />
    <ATabs v-slot="{ index }" v-model="tab" :labels="LABELS" is-lazy>
      <StonecropInspector v-if="index === 0 && host" :stonecrop="host" />
      <pre v-else-if="index === 3" class="sc-code" v-text="pending" />
      <table v-else-if="tables[index]">
        <tbody>
          <tr v-for="(cells, row) in tables[index]" :key="row">
            <component :is="row === 0 ? 'th' : 'td'" v-for="(cell, column) in cells" :key="column">
              {{ cell }}
            </component>
          </tr>
        </tbody>
      </table>
    </ATabs>
  </main>
</template>

<style>
.sc-devtools {
  min-height: 100dvh;
  padding: 8px 20px 20px;
  background: var(--sc-surface);
}
body:has(.sc-devtools) {
  margin: 0;
}
.sc-devtools table {
  border-collapse: collapse;
  font: inherit;
}
.sc-devtools :is(th, td) {
  height: 30px;
  padding-inline-end: 28px;
  border-bottom: 1px solid var(--sc-border);
  text-align: start;
}
.sc-devtools th {
  color: var(--sc-text-muted);
  font-size: 12.5px;
  font-weight: 500;
}
.sc-devtools pre {
  margin: 0;
  white-space: pre-wrap;
}
</style>
