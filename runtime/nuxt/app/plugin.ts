import { defineNuxtPlugin, useRequestEvent, useRuntimeConfig, type ObjectPlugin, type Plugin } from '#app'
import { endpoint } from '#build/stonecrop/app.mjs'
import { defineStore } from 'pinia'
import { StonecropClient } from '../../client/stonecrop-client.ts'
import type { DoctypeConfig } from '../../core/doctype.ts'
import { installStonecrop } from '../../core/plugin.ts'

/** On Pinia, so that what the server loads into the tree reaches the browser with the page. */
const useTreeStore = defineStore('stonecrop', { state: () => ({ tree: {} }) })

function createClient(path: string): StonecropClient {
  // On the server the event's own fetch calls the API in process, with the visitor's headers.
  const event = useRequestEvent() as { fetch?: typeof fetch } | undefined
  return new StonecropClient({ endpoint: useRuntimeConfig().app.baseURL.replace(/\/$/, '') + path, fetch: event?.fetch })
}

const plugin: Plugin & ObjectPlugin = defineNuxtPlugin({
  name: 'stonecrop',
  dependsOn: ['pinia'],
  setup(nuxtApp) {
    const stonecrop = installStonecrop(nuxtApp.vueApp, {
      state: useTreeStore().tree,
      getMeta: async ({ segments: [doctype = ''] }) => await stonecrop.getClient()?.getMeta({ doctype }) as DoctypeConfig | null,
    })
    if (endpoint) stonecrop.setClient(createClient(endpoint))
  },
})

export default plugin
