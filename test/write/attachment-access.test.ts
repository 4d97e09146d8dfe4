import { randomUUID } from 'node:crypto'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { definePgSettings, registerHooks } from '../../runtime/server/index.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'

const permissions = [
  { role: 'Guest', can: ['read', 'create'], where: { createdBy: null } },
  { role: 'Staff', can: ['read', 'create', 'update'], where: { createdBy: '$user.id' } },
]
const FILE = field('file', 'Attach')
const DOCTYPES = [
  doctype(
    'Post',
    [
      FILE,
      field('photos', 'Attach', { multiple: true }),
      field('extra', 'JSON'),
      field('copies'),
      table('pages', 'page'),
    ],
    { permissions },
  ),
  doctype('Page', [FILE]),
  doctype(
    'Quote',
    [
      link('post', 'post'),
      field('file', 'Attach', { fetchFrom: 'post.file' }),
      field('fromJson', 'Attach', { fetchFrom: 'post.extra' }),
    ],
    { permissions },
  ),
  doctype('Claim', [FILE], { permissions: [{ role: 'Guest', can: ['create'] }] }),
]

let api, guest, ada, bob, terms
const upload = async (caller) => (await caller.upload('a.txt', 'secret')).json()
const statusOf = async (caller, file) => (await caller.request(file.url)).status
const keyOf = (file) => file.url.split('/').at(-1)

/** The same kind of id, for a file that does not exist. */
function absentTwinOf(file) {
  const start = randomUUID().slice(0, 8)
  const id = start + file.id.slice(8)
  return { ...file, id, url: file.url.replace(file.id.slice(0, 8), start) }
}

beforeAll(async () => {
  registerHooks('Post', {
    beforeWrite({ record }) {
      if (record.copies === 'extra') record.file = record.extra
      if (record.copies === 'extra to a page') record.pages = [{ file: record.extra }]
      if (record.copies === 'pages') record.pages = record.pages.map(({ file }) => ({ file }))
      if (record.copies === 'terms') record.file = terms
      if (record.copies === 'terms to a page') record.pages = [{ file: terms }]
    },
  })
  api = await startGuardedApi(DOCTYPES)
  guest = api.guest
  ada = api.by('ada', 'Staff')
  bob = api.by('bob', 'Staff')
})
afterAll(() => api.close())

describe("a Guest's upload", () => {
  it('is not served to a Guest before it is saved', async () => {
    expect(await statusOf(guest, await upload(guest))).toBe(401)
  })

  it('is stored as it was answered', async () => {
    const file = await upload(guest)
    expect((await guest.create('Post', { file })).file).toEqual(file)
  })

  it('is served to the readers of its field once it is saved', async () => {
    const file = await upload(guest)
    await guest.create('Post', { file })
    expect(await (await guest.request(file.url)).text()).toBe('secret')
  })

  it('is not served to others once it is saved', async () => {
    const file = await upload(guest)
    await guest.save('Claim', { data: { file } })
    expect(await statusOf(guest, file)).toBe(401)
  })

  it.each(['Guest', 'user'])('cannot be saved by a %s who knows only its url', async (kind) => {
    const caller = kind === 'Guest' ? guest : bob
    const file = await upload(guest)
    const answer = await caller.save('Post', { data: { file: { ...file, id: keyOf(file) } } })
    expect(answer.code).toBe('VALIDATION')
  })

  it('cannot be saved again by its id, once it is in a record that is hidden', async () => {
    const file = await upload(guest)
    await guest.save('Claim', { data: { file } })
    expect((await guest.save('Post', { data: { file } })).code).toBe('VALIDATION')
  })

  it('cannot be saved if an earlier release put its whole id into its url', async () => {
    const id = randomUUID()
    await api.db.sql("insert into stonecrop.attachment values ($1, 'a', 'a/b', 0)", [id])
    const file = { id, name: 'a', type: 'a/b', size: 0, url: `/_stonecrop/files/${id}` }
    expect((await guest.save('Post', { data: { file } })).code).toBe('VALIDATION')
  })

  // Danish sorts "aa" after "z". The others compare digits as numbers, and pass over hyphens.
  it.each(['da', 'en-u-kn', 'cy-u-ka-shifted-kn'])(
    'is found in the collation %s',
    async (locale) => {
      await using db = await createDatabase(
        `template template0 locale_provider icu icu_locale '${locale}'`,
      )
      await using sorted = await startGuardedApi(DOCTYPES, { db })
      const file = await upload(sorted.guest)
      for (const secret of [
        'aaa-aaaaaaaaaaaa',
        '000-000000000000',
        '999-999999999999',
        'fff-ffffffffffff',
      ]) {
        await db.sql('update stonecrop.attachment set size = 0, id = left(id, 20) || $1', [secret])
        expect(await statusOf(sorted, file), secret).toBe(200)
      }
    },
  )
})

describe("somebody else's file", () => {
  let file
  beforeAll(async () => {
    file = await upload(ada)
    await ada.create('Post', { file })
  })

  it.each([
    ['a field', () => ({ file })],
    ['a list', () => ({ photos: [file] })],
    ['a child row', () => ({ pages: [{ file }] })],
    ['a link to another site', () => ({ file: { ...file, url: 'https://files.example/a' } })],
    ['another id', () => ({ file: { ...file, id: 'mine' } })],
    ['a hook that copies a value', () => ({ extra: file, copies: 'extra' })],
    ['a hook that adds a row', () => ({ extra: file, copies: 'extra to a page' })],
    ['a hook that rebuilds the rows', () => ({ pages: [{ file }], copies: 'pages' })],
  ])('cannot be attached through %s', async (_way, dataOf) => {
    expect((await bob.save('Post', { data: dataOf() })).error).toMatch(/not among the uploaded/)
  })

  it('cannot be attached through a hook that copies a value saved earlier', async () => {
    const { _id: id } = await bob.create('Post', { extra: file })
    expect((await bob.save('Post', { id, data: { copies: 'extra' } })).code).toBe('VALIDATION')
  })

  it('cannot be fetched from a JSON field', async () => {
    const { _id: post } = await bob.create('Post', { extra: file })
    expect((await bob.save('Quote', { data: { post } })).error).toMatch(/not among the uploaded/)
  })

  it('cannot be imported', async () => {
    const body = JSON.stringify([{ file }])
    const response = await bob.request('_stonecrop/import?doctype=post', { method: 'POST', body })
    expect(await response.text()).toMatch(/not among the uploaded/)
  })

  it("cannot lend its url to a file of the caller's", async () => {
    const mixed = { ...(await upload(bob)), url: file.url }
    expect((await bob.save('Post', { data: { file: mixed } })).code).toBe('VALIDATION')
  })

  it.each([
    ['its own url', {}],
    ['the url of another site', { url: 'https://files.example/a' }],
  ])('is refused like one that does not exist, with %s', async (_name, change) => {
    const save = (value) => bob.save('Post', { data: { file: { ...value, ...change } } })
    expect(await save(absentTwinOf(file))).toEqual(await save(file))
  })

  it.each(['Guest', 'user'])('is denied to a %s like one that does not exist', async (kind) => {
    const caller = kind === 'Guest' ? guest : bob
    const download = async (value) => {
      const response = await caller.request(value.url)
      return `${response.status} ${await response.text()}`.replace(keyOf(value), '')
    }
    expect(await download(absentTwinOf(file))).toBe(await download(file))
  })
})

it.each(['terms', 'terms to a page'])(
  "lets a hook attach the app's own file: %s",
  async (copies) => {
    terms = await upload(api)
    await bob.create('Post', { copies })
    expect(await statusOf(bob, terms)).toBe(200)
  },
)

it('fetches a file from an Attach field', async () => {
  const file = await upload(bob)
  const { _id: post } = await bob.create('Post', { file })
  expect((await bob.create('Quote', { post })).file).toEqual(file)
})

it('keeps a link to another site whose id is a UUID', async () => {
  const file = { id: randomUUID(), name: 'a', type: 'a/b', size: 1, url: 'https://files.example/a' }
  expect((await bob.create('Post', { file })).file).toEqual(file)
})

describe('under a database role that may not delete', () => {
  let limited
  beforeAll(async () => {
    limited = await startGuardedApi(DOCTYPES, { limits: { uploadBytes: 3 } })
    const role = `${limited.db.name}_user`
    await limited.db.sql(`
      create role ${role};
      grant usage on schema stonecrop to ${role};
      grant select, insert, update on stonecrop.attachment to ${role}`)
    definePgSettings(() => ({ role }))
  })
  afterAll(async () => {
    definePgSettings(() => undefined)
    await limited.close()
  })
  const uploadTooMuch = () => limited.upload('a', ReadableStream.from([Buffer.from('long')]))

  it('a failed upload gives its own reason', async () => {
    expect((await (await uploadTooMuch()).json()).code).toBe('LIMIT')
  })

  it('a failed upload leaves no row', async () => {
    await uploadTooMuch()
    expect(await limited.db.column('select id from stonecrop.attachment')).toEqual([])
  })
})
