<script setup lang="ts">
// This page is the frame of the DevTools tab. It shows the state of the app in the top window.
import { useHead, useRouter, type NuxtApp } from '#app'
import { endpoint, problem } from '#build/stonecrop/app.mjs'
import { computed, onMounted, shallowRef, watch } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { Stonecrop } from '../../../core/stonecrop.ts'
import type { StonecropClient } from '../../../client/stonecrop-client.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { messageOf } from '../../../schema/errors.ts'
import { toList } from '../../../schema/json.ts'
import { formatProblem, isError } from '../../../schema/model/problems.ts'
import StonecropInspector from '../../../ui/inspector/StonecropInspector.vue'
import ATabs from '../../../ui/parts/ATabs.vue'
import { useBuilderServer } from './builder-server.ts'

const TAB_LABELS = ['State', 'Doctypes', 'Routes', 'Migrations']
const STATE_TAB = 0
const DOCTYPES_TAB = 1
const ROUTES_TAB = 2
const MIGRATIONS_TAB = 3

const frameStonecrop = requireStonecrop()
const router = useRouter()
const server = useBuilderServer()
const tab = shallowRef(STATE_TAB)
const inspected = shallowRef<Stonecrop>()
const doctypes = shallowRef<ResolvedDoctypeMeta[]>([])
const migrationText = shallowRef<string>()

function toDoctypeRow({ name, slug, tableName, fields, workflow }: ResolvedDoctypeMeta): string[] {
  const declaredFields = fields.filter(({ implicit }) => !implicit)
  const states = workflow?.states.join(', ') ?? ''
  return [name, slug, tableName, String(declaredFields.length), states]
}

function listRouteRows(): string[][] {
  return router
    .getRoutes()
    .filter(({ name, meta }) => String(name).startsWith('stonecrop-') || meta.doctype)
    .map(({ name, path }) => [String(name), path])
    .sort()
}

/** The rows of the tabs that show a table. The first row of each is its header. */
const tables = computed((): Record<number, string[][]> => ({
  [DOCTYPES_TAB]: [
    ['Doctype', 'Slug', 'Table', 'Fields', 'States'],
    ...doctypes.value.map(toDoctypeRow),
  ],
  [ROUTES_TAB]: [['Route', 'Path'], ...listRouteRows()],
}))

/** The doctypes of the server or, for an app that is only a front end, those of the bundle. */
async function loadDoctypes(): Promise<ResolvedDoctypeMeta[]> {
  const client = frameStonecrop.getClient() as StonecropClient | undefined
  const fromServer = await client?.getAllMeta?.().catch(() => [])
  if (fromServer) return fromServer
  const bundled = await import('#build/stonecrop/doctypes.mjs')
  return bundled.doctypes
}

async function describePendingMigration(): Promise<string> {
  if (!endpoint) return 'This app has no server of its own.'
  const { statements, warnings, refusal, problems } = await server.plan([])
  const errors = problems.filter(isError).map(formatProblem)
  const lines = [...toList(refusal ?? undefined), ...errors, ...statements.map((sql) => `${sql};`)]
  if (lines.length === 0) lines.push('Nothing is pending.')
  return [...lines, ...warnings].join('\n')
}

/** The instance of the app in the top window, which the module's plugin provides in development. */
function findHostStonecrop(): Stonecrop | undefined {
  const hostWindow = window.top as { useNuxtApp?: () => NuxtApp } | null
  return hostWindow?.useNuxtApp?.().$stonecropToInspect as Stonecrop | undefined
}

onMounted(() => {
  inspected.value = findHostStonecrop() ?? frameStonecrop
  watch(tab, async () => {
    if (tab.value === DOCTYPES_TAB) doctypes.value = await loadDoctypes()
    if (tab.value === MIGRATIONS_TAB) {
      migrationText.value = await describePendingMigration().catch(messageOf)
    }
  })
})
useHead({ title: 'Stonecrop' })
</script>

<template>
  <main class="sc-root sc-devtools">
    <p v-if="problem" class="sc-alert sc-code" v-text="problem" />
    <ATabs v-slot="{ index }" v-model="tab" :labels="TAB_LABELS" is-lazy>
      <StonecropInspector v-if="index === STATE_TAB && inspected" :stonecrop="inspected" />
      <pre v-else-if="index === MIGRATIONS_TAB" class="sc-code" v-text="migrationText" />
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
