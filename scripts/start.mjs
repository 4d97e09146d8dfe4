// Starts the playground on the port that was asked for, or fails. Nuxt by itself would quietly
// move to another port.
import { once } from 'node:events'
import { createServer } from 'node:net'
import { pathToFileURL } from 'node:url'

const port = process.env.PORT || '3000'
const host = process.env.HOST || '127.0.0.1'

const probe = createServer()
try {
  // A port that is no number becomes -1, which `listen` refuses.
  probe.listen(/^\d+$/.test(port) ? Number(port) : -1, host)
  await once(probe, 'listening')
  probe.close()
  await once(probe, 'close')
} catch (error) {
  console.error(
    error.code === 'EADDRINUSE'
      ? `Port ${port} is in use. Stop the program that has it, or choose another, as in: PORT=3001 npm start`
      : `Port "${port}" on ${host} cannot be opened (${error.code}). Set PORT to a free one, as in: PORT=3001 npm start`,
  )
  process.exit(1)
}

console.log(`The playground is starting at http://${host}:${port}/`)
const nuxt = 'node_modules/nuxt/bin/nuxt.mjs'
process.argv = [process.execPath, nuxt, 'dev', 'playground', '--port', port, '--host', host]
await import(pathToFileURL(nuxt).href)
