import { join } from 'node:path'
import { loadNuxt } from '@nuxt/kit'
import { describe, expect, it, vi } from 'vitest'
import { log } from '../../runtime/server/log.ts'
import stonecrop from '../../src/module.ts'
import { createLinkedApp } from '../support/apps.ts'
import { doctype, field, TASK } from '../support/doctypes.ts'

const USER = doctype('User', [field('email')], {
  slug: 'user/:id',
  permissions: [{ role: 'Clerk', can: ['read'] }],
})
const FILES = {
  'doctypes/task.json': TASK,
  'app/doctypes/user.json': USER,
  'app/views/Doctype.vue': '<template><p /></template>',
}

async function routesWith(options, { files = FILES, pages = [] } = {}) {
  const cwd = createLinkedApp({ modules: [] }, files)
  const nuxt = await loadNuxt({ cwd, overrides: { modules: [stonecrop], stonecrop: options } })
  await nuxt.callHook('pages:extend', pages)
  await nuxt.close()
  return pages.map((page) => ({ ...page, file: page.file?.replace(join(cwd, 'app'), '~') }))
}

describe('routes', () => {
  it('gives each doctype the pageComponent at its slug, with its schema and its JSON but no permissions', async () => {
    expect(await routesWith({ pageComponent: 'views/Doctype.vue' })).toEqual([
      {
        name: 'stonecrop-user/:id',
        path: '/user/:id',
        file: '~/views/Doctype.vue',
        meta: { schema: USER.fields, doctype: { ...USER, permissions: undefined } },
      },
      {
        name: 'stonecrop-task',
        path: '/task',
        file: '~/views/Doctype.vue',
        meta: { schema: TASK.schema, doctype: TASK },
      },
    ])
  })

  it('lets a routeStrategy win over pageComponent', async () => {
    const routeStrategy = (doctypes) =>
      doctypes.map(({ fileName, data, fields }) => ({
        path: `/${fileName}-list`,
        meta: { name: data.name, count: fields.length },
      }))
    expect(await routesWith({ pageComponent: 'views/Doctype.vue', routeStrategy })).toEqual([
      { path: '/user-list', meta: { name: 'User', count: 1 } },
      { path: '/task-list', meta: { name: 'task', count: 3 } },
    ])
  })

  it('serves the built-in pages by default, and / only if the app has none', async () => {
    const paths = [
      '/:doctype(task|user)',
      '/:doctype(task|user)/new',
      '/:doctype(task|user)/:id',
      '/_sign-in',
      '/_account',
      '/_users',
    ]
    expect((await routesWith({})).map((route) => route.path)).toEqual(['/', ...paths])
    expect(
      (await routesWith({}, { pages: [{ path: '/', name: 'own' }] })).map((route) =>
        route.path === '/' ? route.name : route.path,
      ),
    ).toEqual(['own', ...paths])
  })

  it('reads doctypesDir alone', async () => {
    const routes = await routesWith(
      { doctypesDir: 'models' },
      { files: { ...FILES, 'models/note.json': doctype('Note', []) } },
    )
    expect(routes[1].path).toBe('/:doctype(note)')
  })

  it('warns and adds none when the pages are off, and warns of a mistyped option', async () => {
    const warn = vi.spyOn(log, 'warn')
    expect(await routesWith({ pages: false, routePrefx: '/admin' })).toEqual([])
    expect(warn.mock.calls.flat()).toEqual([
      expect.stringContaining('Did you mean "routePrefix"'),
      expect.stringContaining('Neither pageComponent nor routeStrategy'),
    ])
  })

  it.each([
    [
      'a missing pageComponent',
      { pageComponent: 'views/Absent.vue' },
      FILES,
      /Absent\.vue, which does not exist/,
    ],
    [
      'a broken doctype',
      {},
      { 'doctypes/task.json': '{ "fields": [ }' },
      /doctypes\/task\.json:1:15/,
    ],
    ['debug', { graphql: { debug: true } }, FILES, /production build refuses it/],
    ['a bad limit', { limits: { maxPageSize: 0 } }, FILES, /limits\.maxPageSize must be/],
  ])('fails a build for %s', async (_name, options, files, message) => {
    await expect(routesWith(options, { files })).rejects.toThrow(message)
  })
})
