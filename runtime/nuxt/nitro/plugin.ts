import { defineNitroPlugin } from 'nitropack/runtime'
import type { NitroAppPlugin } from 'nitropack/types'
import { loadServer } from './load-server.ts'

/** Starts the API with the app, so that a fault shows at once and not on the first request. */
const plugin: NitroAppPlugin = defineNitroPlugin((nitro) => {
  nitro.hooks.hook('close', async () => (await loadServer()).closeServer())
  if (import.meta.prerender) return
  const starting = loadServer().then(
    ({ useServer }) => useServer(),
    (error) => {
      console.error(error)
      throw error
    },
  )
  starting.catch(() => {
    // The reason is in the log. A server that stayed up would only pass its host's checks while
    // answering nobody.
    if (!import.meta.dev) process.exit(1)
  })
})

export default plugin
