// Code in server/stonecrop/ behaves in a command as it does in the app.
import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterEach, beforeEach, describe, expect, it } from 'vitest'
import { createLinkedApp, nuxtConfig } from '../support/apps.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { cli } from '../support/processes.ts'
import { projectOf, serve } from '../support/serve.ts'

const CLI = join(import.meta.dirname, '../../bin/stonecrop.mjs')
const MEMO = doctype('Memo', [field('title')], {
  workflow: { actions: { tally: { handler: 'tally' } } },
  permissions: [{ role: 'Staff', can: ['read'] }],
})

let db
beforeEach(async () => {
  db = await createDatabase()
})
afterEach(() => db.drop())

/** A file whose hook gives each memo the value of an expression as its title. */
const hookOf = (expression, imports = '') => `${imports}
  registerHooks('Memo', { async beforeWrite({ record }) { record.title = ${expression} } })`

const MEMOS = { 'memos.csv': 'title\nplan' }
const appOf = (config, files) =>
  createLinkedApp(config, { 'doctypes/memo.json': MEMO, ...MEMOS, ...files })
const runImport = (cwd, env) =>
  cli(['import', 'memo', 'memos.csv', '--database', db.url], { cwd, env })

async function importedTitle(cwd, env) {
  const { output } = await runImport(cwd, env)
  expect(output).toContain('1 created')
  const [title] = await db.column('select title from memo')
  return title
}

describe('a hook under stonecrop import', () => {
  it('has the exports of server/utils and shared/utils, which have each other', async () => {
    const app = appOf(
      {},
      {
        'shared/utils/mark.ts': "export const MARK: string = '!'",
        'server/utils/text/shout-out.ts': 'export default (text) => upper(text) + MARK',
        'server/utils/upper.mjs': 'export function upper(text) { return text.toUpperCase() }',
        'server/stonecrop/memos.ts': hookOf('shoutOut(record.title)'),
      },
    )
    expect(await importedTitle(app)).toBe('PLAN!')
  })

  it('has them in a project with no Nuxt app, beside a util that cannot load', async () => {
    const project = projectOf([MEMO], {
      ...MEMOS,
      'server/utils/upper.ts': 'export const upper = (text) => text.toUpperCase()',
      'server/utils/cache.ts': "export const cache = useStorage('cache')",
      'server/stonecrop/memos.ts': hookOf('upper(record.title)'),
    })
    expect(await importedTitle(project)).toBe('PLAN')
  })

  it('shares the state of a util with a file that imports it', async () => {
    const app = appOf(
      {},
      {
        'server/utils/seen.ts': 'export const seen = []',
        'server/stonecrop/a.ts': "import { seen as list } from '../utils/seen'\nlist.push('once')",
        'server/stonecrop/memos.ts': hookOf('seen.join()'),
      },
    )
    expect(await importedTitle(app)).toBe('once')
  })

  it('has the runtime config with what the environment overrides, also from #imports', async () => {
    const imports = "import { useRuntimeConfig as readConfig } from '#imports'"
    const app = appOf(
      { runtimeConfig: { apiKey: 'default', public: { site: 'Shop' } } },
      {
        'server/stonecrop/memos.ts': hookOf(
          'useRuntimeConfig().apiKey + readConfig().public.site',
          imports,
        ),
      },
    )
    expect(await importedTitle(app, { NUXT_API_KEY: 'secret' })).toBe('secretShop')
  })

  it("is loaded from a layer, and has the app's aliases and its utils before the layer's", async () => {
    const app = appOf(
      {},
      {
        'layers/base/nuxt.config.ts': nuxtConfig({ modules: [] }),
        'layers/base/server/utils/who.ts': "export const who = 'layer'",
        'layers/base/server/stonecrop/memos.ts': hookOf(
          'who + MARK',
          "import { MARK } from '#shared/mark'",
        ),
        'server/utils/who.ts': "export const who = 'app'",
        'shared/mark.ts': "export const MARK = '!'",
      },
    )
    expect(await importedTitle(app)).toBe('app!')
  })

  it('has a util that awaits at its top level, and hears of one that cannot load', async () => {
    const project = projectOf([MEMO], {
      ...MEMOS,
      'server/utils/late.ts': "export const late = await Promise.resolve('late')",
      'server/utils/broken.ts': 'export const broken = () => {',
      'server/stonecrop/memos.ts': hookOf('late ?? broken()'),
    })
    const { output } = await runImport(project)
    expect(output).toContain('server/utils/broken.ts could not be loaded')
    expect(await db.column('select title from memo')).toEqual(['late'])
  })

  it('is named if its name is mistyped', async () => {
    const files = {
      ...MEMOS,
      'server/stonecrop/a.ts': "registerHooks('Memo', { beforeSave() {} })",
    }
    const { output } = await runImport(projectOf([MEMO], files))
    expect(output).toContain('There is no hook "beforeSave"')
  })

  it('says what only Nitro can do, and saves nothing', async () => {
    const app = appOf({}, { 'server/stonecrop/memos.ts': hookOf("await useStorage().get('a')") })
    const { output, status } = await runImport(app)
    expect(output).toContain('useStorage() needs Nitro')
    expect(status).toBe(1)
    expect(await db.column('select title from memo')).toEqual([])
  })
})

it("gives code under stonecrop serve useStonecropServer and H3's functions", async () => {
  const project = projectOf([MEMO], {
    'server/stonecrop/app.ts': `
      defineStonecropUser((event) => ({ id: 'ada', roles: [getCookie(event, 'role')] }))
      registerHandler('tally', () => useStonecropServer().asAdministrator().count('Memo'))`,
  })
  await using server = await serve(project, { DATABASE_URL: db.url }, [])
  const administrator = server.as({ cookie: 'role=Administrator' })
  await administrator.create('Memo', { title: 'One' })
  expect((await administrator.act('Memo', 'tally', [])).data).toBe(1)
  expect((await server.as({ cookie: 'role=Staff' }).act('Memo', 'tally', [])).code).toBe(
    'FORBIDDEN',
  )
})

it('names a file that waits for the API while the API waits for it', async () => {
  const files = { ...MEMOS, 'server/stonecrop/a.ts': "await useStonecropServer().count('Memo')" }
  const { output, status } = await runImport(projectOf([MEMO], files))
  expect(output).toContain('server/stonecrop/a.ts never finishes loading')
  expect(status).toBe(1)
})

it("keeps what the app's code logs out of a printed export", async () => {
  const cwd = projectOf([MEMO], { ...MEMOS, 'server/stonecrop/a.ts': "console.log('Loaded')" })
  await runImport(cwd)
  const args = [CLI, 'export', 'memo', '--fields', 'title', '--database', db.url]
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd })
  expect(stdout.trim().split(/\r?\n/)).toEqual(['title', 'plan'])
  expect(stderr).toContain('Loaded')
})
