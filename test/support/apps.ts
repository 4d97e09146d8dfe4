import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { expect, inject, vi } from 'vitest'
import { callerOf } from './api.ts'
import { ROOT, tempFolder } from './files.ts'
import { freePort, run, start } from './processes.ts'

/** What `nuxi init` writes. */
export const STARTER_APP =
  '<template>\n  <div>\n    <NuxtRouteAnnouncer />\n    <NuxtWelcome />\n  </div>\n</template>\n'

export function nuxtConfig(config = {}) {
  const head = { link: [{ rel: 'icon', href: 'data:,' }] }
  return `export default defineNuxtConfig(${JSON.stringify({ modules: ['nuxt-stonecrop'], compatibilityDate: '2026-12-01', devtools: { enabled: false }, ...config, app: { head, ...config.app } })})\n`
}

/** An app outside the checkout that uses its build and its dependencies, without an install. */
export function createLinkedApp(config, files = {}) {
  const folder = tempFolder({
    'package.json': { private: true, type: 'module' },
    'nuxt.config.ts': nuxtConfig(config),
    'app/app.vue': STARTER_APP,
    ...files,
  })
  mkdirSync(join(folder, 'node_modules'))
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter(
    (entry) => !entry.startsWith('.'),
  ))
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name))
  symlinkSync(ROOT, join(folder, 'node_modules/nuxt-stonecrop'))
  return folder
}

export const nuxtOf = (folder) => join(folder, 'node_modules/nuxt/bin/nuxt.mjs')

async function whenAnswering(server, ready, url) {
  try {
    await server.waitFor(ready)
    const api = callerOf(`${url}/graphql`)
    await vi.waitFor(
      async () =>
        expect(await api.graphql('{ __typename }')).toSatisfy(
          (answer) => answer.data ?? answer.errors,
        ),
      { timeout: 60_000, interval: 100 },
    )
    return { ...server, url, api }
  } catch (error) {
    await server.stop()
    throw Object.assign(error, { message: `${error.message}\n${server.output()}` })
  }
}

export async function startDev(folder, { base = '', nuxt = folder, ...options } = {}) {
  const port = await freePort()
  return whenAnswering(
    start(process.execPath, [nuxtOf(nuxt), 'dev', '--port', port, '--host', '127.0.0.1'], {
      cwd: folder,
      ...options,
    }),
    /server built/i,
    `http://127.0.0.1:${port}${base}`,
  )
}

/** Builds the app, and returns a copy of its output in another folder. */
export async function buildElsewhere(folder, options) {
  await run(process.execPath, [nuxtOf(folder), 'build'], { cwd: folder, ...options })
  const copy = tempFolder()
  cpSync(join(folder, '.output'), join(copy, '.output'), {
    recursive: true,
    verbatimSymlinks: true,
  })
  return copy
}

/** One build for all the test files that ask for it by this name. The first to ask makes it. */
export async function buildOnce(name, createApp) {
  const claim = join(inject('scratch'), `build-${name}`)
  const result = join(claim, 'result.json')
  if (mkdirSync(claim, { recursive: true })) {
    writeFileSync(
      `${result}.new`,
      JSON.stringify(
        await buildElsewhere(createApp()).then(
          (folder) => ({ folder }),
          (error) => ({ failure: error.message }),
        ),
      ),
    )
    renameSync(`${result}.new`, result)
  }
  await vi.waitUntil(() => existsSync(result), { timeout: 400_000, interval: 200 })
  const { folder, failure } = JSON.parse(readFileSync(result, 'utf8'))
  expect(failure).toBeUndefined()
  return folder
}

export function launchOutput(folder, env) {
  return start(process.execPath, ['.output/server/index.mjs'], {
    cwd: folder,
    env: { HOST: '127.0.0.1', ...env },
  })
}

export async function startOutput(folder, env, base = '') {
  const port = env?.PORT ?? (await freePort())
  return whenAnswering(
    launchOutput(folder, { ...env, PORT: port }),
    /Listening on/,
    `http://127.0.0.1:${port}${base}`,
  )
}
