import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { createLinkedApp, nuxtConfig } from '../support/apps.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, TASK } from '../support/doctypes.ts'
import { startMockS3 } from '../support/mock-s3.ts'
import { cli } from '../support/processes.ts'
import { serve } from '../support/serve.ts'

const MEMO = doctype('Memo', [field('title'), field('file', 'Attach')])
const FOLDERS = ['first', 'second', '.data/stonecrop-files']

const inFolder = (base) => ({ stonecrop: { driver: 'fs-lite', base } })
const mounting = (mount) => ({ nitro: { storage: { stonecrop: mount } } })
const appOf = (config, files) => createLinkedApp(config, { 'doctypes/memo.json': MEMO, ...files })

let db
beforeAll(async () => {
  db = await createDatabase()
})
afterAll(() => db.drop())

/** Uploads a file to `stonecrop serve`, and gives the folders of the app that then hold any. */
async function foldersUsedBy(app, env) {
  await using server = await serve(app, { DATABASE_URL: db.url, ...env })
  const { url } = await (await server.upload('a', 'content')).json()
  expect(await (await server.request(url)).text()).toBe('content')
  return FOLDERS.filter(
    (name) => existsSync(join(app, name)) && readdirSync(join(app, name)).length > 0,
  )
}

it('serves attachments from the S3 bucket that the app mounts', async () => {
  await using s3 = await startMockS3()
  await foldersUsedBy(appOf(mounting({ driver: 's3', ...s3.options })))
  expect([...s3.objects.values()].map(String)).toEqual(['content'])
})

it('prefers the mount to STONECROP_FILES_DIR, as the app does', async () => {
  const app = appOf({ nitro: { storage: inFolder('./first') } })
  expect(await foldersUsedBy(app, { STONECROP_FILES_DIR: 'second' })).toEqual(['first'])
})

it('uses STONECROP_FILES_DIR when only other names are mounted', async () => {
  const app = appOf({ nitro: { storage: { other: { driver: 'fs-lite', base: 'first' } } } })
  expect(await foldersUsedBy(app, { STONECROP_FILES_DIR: 'second' })).toEqual(['second'])
})

it('finds the mount of a layer, under another spelling of its name', async () => {
  const layer = {
    modules: [],
    nitro: { storage: { '/stonecrop': { driver: 'fsLite', base: 'first' } } },
  }
  const app = appOf({}, { 'layers/base/nuxt.config.ts': nuxtConfig(layer) })
  expect(await foldersUsedBy(app)).toEqual(['first'])
})

it("loads a driver of the app's own, and closes it at the end", async () => {
  const driver = `import disk from 'unstorage/drivers/fs-lite'
    export default (options: { base: string }) => {
      const connection = setInterval(() => {}, 1000)
      return { ...disk(options), dispose: () => clearInterval(connection) }
    }`
  const app = appOf(mounting({ driver: '~~/driver.ts', base: 'first' }), { 'driver.ts': driver })
  expect(await foldersUsedBy(app)).toEqual(['first'])
})

describe.each([
  ['devStorage', { nitro: { storage: inFolder('first'), devStorage: inFolder('second') } }],
  [
    '$production and $development',
    {
      $production: { nitro: { storage: inFolder('first') } },
      $development: { nitro: { storage: inFolder('second') } },
    },
  ],
])('with %s', (_name, config) => {
  it.each([
    ['in production', { NODE_ENV: 'production' }, 'first'],
    ['in development', { NODE_ENV: 'development' }, 'second'],
    ['of production for a database with a URL', {}, 'first'],
    ['of development for the embedded database', { DATABASE_URL: '' }, 'second'],
  ])('takes the mount %s', async (_case, env, folder) => {
    expect(await foldersUsedBy(appOf(config), env)).toEqual([folder])
  })

  it('says which it takes when NODE_ENV does not', async () => {
    await using server = await serve(appOf(config), { DATABASE_URL: db.url })
    expect(server.output()).toMatch(/storage of production.*NODE_ENV=development/)
  })
})

describe('a mount that cannot be opened', () => {
  const BROKEN = mounting({ driver: 'no-such-driver' })
  const PLUGIN = 'export default defineNitroPlugin(() => useStorage().mount("stonecrop", driver))'
  const run = (cwd, ...args) => cli([...args, '--database', db.url], { cwd })

  it.each([
    ['an unknown driver', () => appOf(BROKEN), /no-such-driver.*Correct/],
    ['no driver', () => appOf(mounting({ base: 'first' })), /names no driver/],
    ['a missing option', () => appOf(mounting({ driver: 'fs-lite' })), /option `base`/],
    [
      'a Nitro plugin',
      () => appOf({}, { 'server/plugins/files.ts': PLUGIN }),
      /files\.ts.*nuxt\.config/,
    ],
  ])('stops serve: %s', async (_name, createApp, message) => {
    const result = await run(createApp(), 'serve', '--no-auth', '--port', '0')
    expect(result).toEqual({ status: 1, output: expect.stringMatching(message) })
  })

  it('does not stop serve when no doctype has attachments', async () => {
    await using other = await createDatabase()
    const app = createLinkedApp(BROKEN, { 'doctypes/task.json': TASK })
    await using server = await serve(app, { DATABASE_URL: other.url })
    expect(await server.list('task')).toEqual([])
  })

  it('does not stop an import', async () => {
    const app = appOf(BROKEN, { 'in.csv': 'title\nFirst\n' })
    expect((await run(app, 'import', 'memo', 'in.csv')).output).toContain('1 created')
  })
})
