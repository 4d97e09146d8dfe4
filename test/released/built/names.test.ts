import { loadNuxt } from '@nuxt/kit'
import { describe, expect, it } from 'vitest'
import { createLinkedApp, nuxtOf } from '../../support/apps.ts'
import { createDatabase } from '../../support/database.ts'
import { ROOT, tempFolder } from '../../support/files.ts'
import { run } from '../../support/processes.ts'
import { missingFrom, readBaselineLines } from '../support/baseline.ts'
import { readBuiltFiles } from '../support/checkout.ts'
import {
  inspectNuxtApp,
  listCommands,
  listDoctypeKeys,
  listEnvironment,
  listPackage,
  listTheme,
} from '../support/inventories.ts'

/** Every option of the release. Their types are checked in types.test.ts. */
const RELEASED_OPTIONS = `{
  doctypesDir: 'doctypes',
  pageComponent: 'app.vue',
  routeStrategy: () => [],
  pages: true,
  routePrefix: '/admin',
  docbuilder: true,
  theme: true,
  server: true,
  auth: true,
  limits: {},
  database: { url: '', readUrl: '', embedded: false, migrate: true, schemas: ['public'], poolSize: 5 },
  graphql: { url: '/api', debug: false, preset: {}, documents: [], schemas: {}, context: [], cache: {}, saveSDL: '', saveConfig: '' },
}`

describe('the package still has every released', () => {
  it('bin, entry and exported value', async () => {
    expect(missingFrom(await listPackage(ROOT), 'package.txt')).toEqual([])
  })

  it('command and flag', async () => {
    expect(missingFrom(await listCommands(ROOT), 'commands.txt')).toEqual([])
  })

  it('key of a doctype', () => {
    expect(missingFrom(listDoctypeKeys(ROOT), 'doctype-keys.txt')).toEqual([])
  })

  it('CSS variable and class of the theme', () => {
    expect(missingFrom(listTheme(ROOT), 'theme.txt')).toEqual([])
  })

  it('auto-import, component, page and alias in Nuxt', async () => {
    const { lines } = await inspectNuxtApp(ROOT, tempFolder())
    expect(missingFrom(lines, 'nuxt.txt')).toEqual([])
  })

  it('environment variable', async () => {
    await using db = await createDatabase()
    const variables = await listEnvironment(ROOT, tempFolder(), db.url)
    expect(missingFrom(variables, 'environment.txt')).toEqual([])
  })

  // Serving these takes a whole app, as the browser tests of DocBuilder have.
  it('route of DocBuilder', () => {
    const code = readBuiltFiles(ROOT, /\.js$/).join('\n')
    const routes = readBaselineLines('routes.txt').filter((route) => route.includes('/builder'))
    expect(routes.filter((route) => !code.includes(`'${route}'`))).toEqual([])
  })

  it('option of the module', async () => {
    const config = `export default { modules: ['nuxt-stonecrop'], stonecrop: ${RELEASED_OPTIONS} }`
    const cwd = createLinkedApp({}, { 'nuxt.config.ts': config })
    const output = await run(process.execPath, [nuxtOf(cwd), 'prepare'], { cwd })
    expect(output).not.toContain('has no option')
  })

  it('option under `grafserv`', async () => {
    const cwd = createLinkedApp({ grafserv: { type: 'postgraphile', url: '/api' } })
    const nuxt = await loadNuxt({ cwd })
    await nuxt.close()
    expect(nuxt.options.serverHandlers.map(({ route }) => route)).toContain('/api')
  })
})
