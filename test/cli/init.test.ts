import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { SignJWT } from 'jose'
import { expect, it } from 'vitest'
import { callerOf } from '../support/api.ts'
import { STARTER_APP } from '../support/apps.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { tempFolder } from '../support/files.ts'
import { cli, startCli } from '../support/processes.ts'

const ALL = [
  '--frontend',
  '--graphql-client',
  '--graphql',
  '--casl',
  '--rockfoil',
  '--doctypes',
  '--yes',
]
const CONFIG =
  "// See the manual.\nexport default defineNuxtConfig({\n  /* kept */\n  devtools: { enabled: true }, // for now\n  modules: [\n    // 'nuxt-stonecrop',\n    './own',\n  ],\n})\n"

const createApp = (files) =>
  tempFolder({
    'package.json': { type: 'module', dependencies: { 'nuxt-stonecrop': '*' } },
    'nuxt.config.ts': CONFIG,
    'app/app.vue': STARTER_APP,
    ...files,
  })
const filesOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((path) => statSync(join(folder, path)).isFile())
      .map((path) => [path, readFileSync(join(folder, path), 'utf8')]),
  )

async function init(folder, ...args) {
  const { status, output } = await cli(['init', '--cwd', folder, ...args])
  expect(status, output).toBe(0)
  return { output, files: filesOf(folder) }
}

it("keeps comments, line ends and the user's files, and changes nothing on a second run", async () => {
  const folder = createApp({
    'nuxt.config.ts': `\uFEFF${CONFIG.replaceAll('\n', '\r\n')}`,
    'server/stonecrop/ability.ts': '// mine',
    '.gitignore': 'node_modules',
    'pnpm-lock.yaml': '',
  })
  const { files, output } = await init(folder, ...ALL)
  expect(files['nuxt.config.ts']).toMatch(
    /^\uFEFF\/\/ See the manual[^]*\/\* kept \*\/[^]*\/\/ for now[^]*\/\/ 'nuxt-stonecrop',[^]*'\.\/own',\s+'nuxt-stonecrop'/,
  )
  expect(files['nuxt.config.ts']).not.toMatch(/[^\r]\n/)
  expect(files).toMatchObject({
    'server/stonecrop/ability.ts': '// mine',
    '.gitignore': 'node_modules\n.data\n',
    'app/app.vue': STARTER_APP.replace('NuxtWelcome', 'NuxtPage'),
  })
  expect(Object.keys(files)).toEqual(
    expect.arrayContaining([
      'app/composables/useStonecropClient.ts',
      'server/stonecrop/handlers.ts',
      'server/stonecrop/operation-hooks.ts',
      'doctypes/task.json',
    ]),
  )
  expect(output).toContain('Next: run `pnpm run dev`')
  expect(await init(folder, ...ALL)).toEqual({
    files,
    output: expect.stringContaining('in place already'),
  })
})

it('scaffolds a handler, rules and hooks that run', async () => {
  await using db = await createDatabase()
  const cwd = createApp({
    'doctypes/memo.json': doctype('Memo', [field('text')], {
      workflow: { actions: { ping: { handler: 'logAction' } } },
    }),
  })
  await init(cwd, '--graphql', '--casl', '--rockfoil')
  const secret = 'a secret of thirty-two characters'
  await using server = startCli(['serve', '--port', '0', '--database', db.url], {
    cwd,
    env: { STONECROP_JWT_SECRET: secret },
  })
  const [url] = await server.waitFor(/http:\S+graphql/)
  const [root, auditor] = await Promise.all(
    ['Administrator', 'Auditor'].map(async (role) =>
      callerOf(url, {
        authorization: `Bearer ${await new SignJWT({ roles: [role] }).setSubject('ada').setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(secret))}`,
      }),
    ),
  )
  const { _id } = await root.create('memo', {})
  await root.act('memo', 'ping', [_id])
  await server.waitFor(/ada asks for "ping" on "memo"\.\nada acted on Memo/)
  expect([await auditor.count('memo'), (await auditor.save('memo', { data: {} })).code]).toEqual([
    1,
    'FORBIDDEN',
  ])
})

it('asks nothing where there is no terminal', async () => {
  const { files, output } = await init(
    createApp({ 'package.json': {}, 'yarn.lock': '', '.gitignore': '/.data/\n' }),
    '--no-install',
  )
  expect(files).toMatchObject({
    '.gitignore': '/.data/\n',
    'doctypes/task.json': expect.any(String),
  })
  expect(output).toContain('Install the package: yarn add nuxt-stonecrop@')
})

it('leaves alone what it cannot edit safely, and says what to do', async () => {
  const own = {
    'nuxt.config.ts':
      'const shared = { modules: [] }\nexport default defineNuxtConfig({ ...shared })\n',
    'app/app.vue': '<template><h1>Mine</h1></template>',
    'doctypes/product.json': JSON.stringify(doctype('Product', [field('name')])),
  }
  const { files, output } = await init(createApp(own), '--doctypes')
  expect(files).toMatchObject(own)
  expect(Object.keys(files).filter((path) => path.startsWith('doctypes'))).toHaveLength(1)
  expect(output).toMatch(
    /Add 'nuxt-stonecrop' to the `modules`.*\n- Put <NuxtPage \/> in app\/app.vue.*\n- The sample doctypes clash/,
  )
  expect(await cli(['init'], { cwd: tempFolder() })).toEqual({
    status: 1,
    output: expect.stringContaining('There is no nuxt.config'),
  })
})

it('starts from a database, and changes nothing if that cannot be read', async () => {
  await using db = await createDatabase()
  const folder = createApp({ '.env': 'OTHER=1' })
  const before = filesOf(folder)
  expect(await cli(['init', '--cwd', folder, '--database', db.url])).toEqual({
    status: 1,
    output: expect.stringContaining('no tables in public'),
  })
  expect(filesOf(folder)).toEqual(before)

  await db.sql(
    "create table plants (id serial primary key, name text); insert into plants (name) values ('Moss')",
  )
  const { files } = await init(folder, '--database', db.url)
  expect(files).toMatchObject({
    '.env': `OTHER=1\nDATABASE_URL=${db.url}\n`,
    '.gitignore': '.data\n.env\n',
  })
  expect(await cli(['export', 'plants'], { cwd: folder })).toEqual({
    status: 0,
    output: expect.stringContaining('id,name\n1,Moss\n'),
  })
  expect((await init(folder, '--database', db.url)).files).toEqual(files)
})
