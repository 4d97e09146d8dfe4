import { defineNuxtPlugin, type ObjectPlugin, type Plugin } from '#app'
import { endpoint } from '#build/stonecrop/app.mjs'
import { StonecropClient } from '../../client/stonecrop-client.ts'
import { requireStonecrop, StonecropPlugin } from '../../core/plugin.ts'
import type { GetMeta } from '../../core/registry.ts'
import { indexByName } from '../../schema/naming.ts'
import { useTransportOptions } from './transport-options.ts'

/** A front end alone has no server to ask. */
const getBundledMeta: GetMeta = async ({ segments: [name = ''] }) =>
  indexByName((await import('#build/stonecrop/doctypes.mjs')).doctypes)(name)

const plugin: Plugin & ObjectPlugin = defineNuxtPlugin({
  name: 'stonecrop',
  dependsOn: ['pinia'],
  setup({ vueApp }) {
    vueApp.use(
      StonecropPlugin,
      endpoint
        ? { client: new StonecropClient(useTransportOptions()) }
        : { getMeta: getBundledMeta },
    )
    // The DevTools tab is another window, and reads the state through this.
    return import.meta.dev ? { provide: { stonecropToInspect: requireStonecrop() } } : undefined
  },
})

export default plugin
