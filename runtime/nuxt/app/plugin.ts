import { defineNuxtPlugin, type ObjectPlugin, type Plugin } from '#app'
import { endpoint } from '#build/stonecrop/app.mjs'
import { StonecropClient } from '../../client/stonecrop-client.ts'
import { requireStonecrop, StonecropPlugin } from '../../core/plugin.ts'
import type { GetMeta } from '../../core/registry.ts'
import { indexByName } from '../../schema/naming.ts'
import { useTransportOptions } from './transport-options.ts'

/** An app that is only a front end has no server to ask, so its doctypes are in the bundle. */
const getBundledMeta: GetMeta = async ({ segments: [name = ''] }) => {
  const { doctypes } = await import('#build/stonecrop/doctypes.mjs')
  const findDoctype = indexByName(doctypes)
  return findDoctype(name)
}

const plugin: Plugin & ObjectPlugin = defineNuxtPlugin({
  name: 'stonecrop',
  dependsOn: ['pinia'],
  setup({ vueApp }) {
    const options = endpoint
      ? { client: new StonecropClient(useTransportOptions()) }
      : { getMeta: getBundledMeta }
    vueApp.use(StonecropPlugin, options)
    // The DevTools tab runs in another window, and reads this app's state as `$stonecropToInspect`.
    return import.meta.dev ? { provide: { stonecropToInspect: requireStonecrop() } } : undefined
  },
})

export default plugin
