import { hash, randomBytes } from 'node:crypto'
import { readdirSync } from 'node:fs'
import { createStorage } from 'unstorage'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { cleanUp } from '../../runtime/server/app/housekeeping.ts'
import { applicationOf } from '../../runtime/server/graphql/schemas.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'

const MEGABYTE = 1024 * 1024
const memo = (fields) =>
  doctype('Memo', fields, {
    permissions: [
      { role: 'Staff', can: ['read', 'create', 'update'], where: { createdBy: '$user.id' } },
      { role: 'Viewer', can: ['read'], except: ['file'] },
    ],
  })
const DOCTYPES = [memo([field('file', 'Attach'), field('photos', 'Attach', { multiple: true })])]

let api, ada, bob
const upload = async (caller, ...args) => (await caller.upload(...args)).json()
const statusOf = async (caller, file) => (await caller.request(file.url)).status
const storedParts = ({ files }) =>
  readdirSync(files, { recursive: true }).filter((path) => /\.\d+$/.test(path)).length
const stream = (chunks) => ReadableStream.from(chunks)

beforeAll(async () => {
  api = await startGuardedApi(DOCTYPES, { limits: { uploadBytes: 10 * MEGABYTE } })
  ada = api.by('ada', 'Staff')
  bob = api.by('bob', 'Staff')
})
afterAll(() => api.close())

it.each([0, 5, 4 * MEGABYTE, 9 * MEGABYTE + 1])(
  'streams %i bytes up and down unchanged',
  async (size) => {
    const bytes = randomBytes(size)
    const file = await upload(
      ada,
      'C:\\scans\\plan ü "1".pdf',
      stream([bytes.subarray(0, 3), bytes.subarray(3)]),
      'application/pdf',
    )
    expect(file).toEqual({
      id: expect.any(String),
      name: 'plan ü "1".pdf',
      size,
      type: 'application/pdf',
      url: `/_stonecrop/files/${file.id}`,
    })
    expect((await ada.create('Memo', { file })).file).toEqual(file)
    expect(hash('sha1', await (await ada.request(file.url)).bytes())).toBe(hash('sha1', bytes))
  },
)

it.each([
  ['text/html', 'application/octet-stream', 'attachment'],
  ['image/svg+xml', 'application/octet-stream', 'attachment'],
  ['image/png; x=1', 'image/png', 'inline'],
])('serves %s as %s, %s', async (type, served, disposition) => {
  const { headers } = await ada.request(
    (await upload(ada, 'a\r\nb: c\u202E', '<script>alert(1)</script>', type)).url,
  )
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-type': served,
    'content-disposition': `${disposition}; filename="ab: c"`,
    'x-content-type-options': 'nosniff',
    'content-security-policy': expect.stringContaining('sandbox'),
  })
})

it('serves a file to those who may read its field, while it is there', async () => {
  const [file, photo] = [await upload(ada, 'a', 'a'), await upload(ada, 'b', 'b')]
  const statuses = (each) =>
    Promise.all(
      [ada, bob, api.by('vi', 'Viewer'), api.guest].map((caller) => statusOf(caller, each)),
    )
  expect(await statuses(file)).toEqual([200, 404, 404, 401])
  const { _id } = await ada.create('Memo', { file, photos: [photo] })
  expect([await statuses(file), await statuses(photo)]).toEqual([
    [200, 404, 404, 401],
    [200, 404, 200, 401],
  ])

  const copy = await ada.create('Memo', { file })
  await ada.update('Memo', copy._id, { file: null })
  expect(await statusOf(ada, file)).toBe(200)
  await ada.update('Memo', _id, { file: null })
  expect(await statusOf(ada, file)).toBe(404)
})

it("does not let a caller attach a file of somebody else's, or upload with no right to", async () => {
  const file = await upload(ada, 'a', 'a')
  expect((await bob.save('Memo', { data: { file } })).fieldErrors).toEqual({
    file: 'a is not among the uploaded files. Upload it again.',
  })
  expect(
    (await bob.save('Memo', { data: { photos: [{ ...file, url: 'https://files.example/a' }] } }))
      .code,
  ).toBe('VALIDATION')
  expect(
    await Promise.all(
      [api.guest, api.by('vi', 'Viewer')].map(
        async (caller) => (await caller.upload('a', 'a')).status,
      ),
    ),
  ).toEqual([401, 403])
})

it('refuses a file past the limit or with no name, and keeps nothing of it', async () => {
  const before = [
    storedParts(api),
    await api.db.column('select count(*) from stonecrop.attachment'),
  ]
  const large = Buffer.alloc(11 * MEGABYTE)
  for (const body of [large, stream([large])])
    expect(await upload(ada, 'big', body)).toMatchObject({
      code: 'LIMIT',
      message: expect.stringContaining('limits.uploadBytes'),
    })
  expect((await upload(ada, '../', 'a')).code).toBe('VALIDATION')
  expect([
    storedParts(api),
    await api.db.column('select count(*) from stonecrop.attachment'),
  ]).toEqual(before)
})

it('cleans up files that no record has used for a day, and old request ids', async () => {
  await using db = await createDatabase()
  const storage = createStorage()
  const files = {}
  {
    await using first = await startGuardedApi(
      [memo([...DOCTYPES[0].fields, field('old', 'Attach')])],
      { db, storage },
    )
    for (const name of ['file', 'photo', 'old', 'replaced', 'never'])
      files[name] = await upload(first, name, name)
    const { _id: id } = await first.create('Memo', {
      file: files.replaced,
      photos: [files.photo],
      old: files.old,
    })
    await first.act('Memo', 'save', { id, data: { file: files.file } }, 'request')
  }
  await using second = await startGuardedApi(DOCTYPES, { db, storage })
  const afterDays = async (days) => {
    await db.sql(
      `update stonecrop.attachment set unused_since = unused_since - interval '${days} days'; update stonecrop.request_result set at = at - interval '${days} days'`,
    )
    await cleanUp(applicationOf(second.schema).backend)
    return db.column(
      'select name from stonecrop.attachment union all select request_id from stonecrop.request_result order by 1',
    )
  }
  expect(await afterDays(2)).toEqual(['file', 'old', 'photo', 'replaced', 'request'])
  expect(await afterDays(6)).toEqual(['file', 'old', 'photo'])
  expect([
    (await storage.getKeys()).length,
    await (await second.request(files.old.url)).text(),
  ]).toEqual([3, 'old'])
})
