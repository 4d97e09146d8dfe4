import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import {
  cpSync,
  mkdirSync,
  mkdtempDisposableSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { BENCH, startServer } from './servers.ts'

export const ROOT = dirname(BENCH)
export const NUXT = join(ROOT, 'node_modules/nuxt/bin/nuxt.mjs')

/** An app that uses the checkout's build and dependencies. Use it with `using`. */
export function createApp({ doctypes, files, ...config }) {
  const folder = mkdtempDisposableSync(join(tmpdir(), 'stonecrop-bench-app-'))
  const inside = (...path) => join(folder.path, ...path)
  mkdirSync(inside('node_modules'))
  for (const name of readdirSync(join(ROOT, 'node_modules')))
    if (!name.startsWith('.'))
      symlinkSync(join(ROOT, 'node_modules', name), inside('node_modules', name))
  symlinkSync(ROOT, inside('node_modules/nuxt-stonecrop'))
  if (doctypes) cpSync(doctypes, inside('doctypes'), { recursive: true })
  const settings = {
    modules: doctypes ? ['nuxt-stonecrop'] : [],
    telemetry: false,
    devtools: { enabled: false },
    app: { head: { link: [{ rel: 'icon', href: 'data:,' }] } },
    ...config,
  }
  for (const [path, text] of Object.entries({
    'nuxt.config.ts': `export default ${JSON.stringify(settings)}`,
    'app/pages/about.vue': '<template><h1>About</h1></template>',
    ...files,
  })) {
    mkdirSync(dirname(inside(path)), { recursive: true })
    writeFileSync(inside(path), text)
  }
  return folder
}

export async function freePort() {
  const probe = createServer()
  await once(probe.listen(0, '127.0.0.1'), 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  return port
}

/** Builds an app and starts its output. Use it with `await using`. */
export async function startBuilt(definition, env, flags = []) {
  const app = createApp(definition)
  execFileSync(process.execPath, [NUXT, 'build'], { cwd: app.path, stdio: 'pipe' })
  const server = await startServer([...flags, join(app.path, '.output/server/index.mjs')], {
    ...env,
    HOST: '127.0.0.1',
    PORT: await freePort(),
  })
  const { origin } = new URL(server.url)
  return {
    ...server,
    origin,
    url: `${origin}/graphql`,
    [Symbol.asyncDispose]: () => server[Symbol.asyncDispose]().then(app.remove),
  }
}
