import { defineNitroPlugin } from 'nitropack/runtime'
import type { NitroAppPlugin } from 'nitropack/types'
import { closeServer, useServer } from './server.ts'

/** Starts the API with the app, so that a fault shows at once and not on the first request. */
const plugin: NitroAppPlugin = defineNitroPlugin((nitro) => {
  nitro.hooks.hook('close', closeServer)
  if (import.meta.prerender) return
  useServer().catch(() => {
    // The reason is in the log. A server that stayed up would only pass its host's checks while answering nobody.
    if (!import.meta.dev) process.exit(1)
  })
})

export default plugin
