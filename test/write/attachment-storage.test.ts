import { randomBytes } from 'node:crypto'
import { inspect } from 'node:util'
import { createStorage } from 'unstorage'
import diskDriver from 'unstorage/drivers/fs-lite'
import memoryDriver from 'unstorage/drivers/memory'
import nullDriver from 'unstorage/drivers/null'
import s3Driver from 'unstorage/drivers/s3'
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest'
import { cleanUp } from '../../runtime/server/app/housekeeping.ts'
import { applicationOf } from '../../runtime/server/graphql/schemas.ts'
import { log } from '../../runtime/server/log.ts'
import { startApi } from '../support/api.ts'
import { doctype, field } from '../support/doctypes.ts'
import { tempFolder } from '../support/files.ts'
import { startMockS3 } from '../support/mock-s3.ts'

const TWO_PARTS = randomBytes(5 * 1024 * 1024)
const DOCTYPES = [doctype('Memo', [field('file', 'Attach')])]

const startOn = (driver) => startApi(DOCTYPES, { storage: createStorage({ driver }) })
const rowsOf = (api) => api.db.column('select name from stonecrop.attachment order by name')
const logged = () => inspect(vi.mocked(log.error).mock.calls, { depth: 5 })

async function cleanUpDaysLater(api) {
  await api.db.sql("update stonecrop.attachment set unused_since = now() - interval '2 days'")
  await cleanUp(applicationOf(api.schema).backend)
}

let s3
beforeEach(async () => {
  s3 = await startMockS3()
  vi.spyOn(log, 'error').mockImplementation(() => {})
})
afterEach(async () => {
  vi.restoreAllMocks()
  await s3[Symbol.asyncDispose]()
})

function deniedS3(denies) {
  s3.policy.denies = denies
  return s3Driver(s3.options)
}

function textOnlyDriver() {
  const driver = memoryDriver()
  return { ...driver, setItemRaw: (key, bytes) => driver.setItem(key, String(bytes)) }
}

it.each([
  ['S3', () => s3Driver(s3.options)],
  [
    'a driver with no raw methods',
    () => ({ ...memoryDriver(), getItemRaw: null, setItemRaw: null }),
  ],
])('stores a file in %s', async (_name, driverOf) => {
  await using api = await startOn(driverOf())
  const { url } = await (await api.upload('a', TWO_PARTS)).json()
  expect(TWO_PARTS.equals(await (await api.request(url)).bytes())).toBe(true)
})

describe.each([
  ['a missing bucket', () => s3Driver({ ...s3.options, bucket: 'typo' }), /bucket/],
  ['denied access', () => deniedS3(() => true), /credentials[^]*AccessDenied/],
  ['denied reads', () => deniedS3((method) => method === 'GET'), /credentials/],
  [
    'a denied second part',
    () => deniedS3((method, key) => method === 'PUT' && key.endsWith('.1')),
    /credentials/,
  ],
  ['a read-only folder', () => diskDriver({ base: tempFolder(), readOnly: true }), /read-only/],
  ['a driver that keeps nothing', () => nullDriver(), /read-only/],
  ['a driver that turns bytes into text', textOnlyDriver, /binary/],
])('an upload with %s', (_name, driverOf, advice) => {
  let api, response
  beforeEach(async () => {
    api = await startOn(driverOf())
    response = await api.upload('a', TWO_PARTS)
  })
  afterEach(() => api.close())

  it('fails', () => {
    expect(response.status).toBe(500)
  })

  it('logs what to check', () => {
    expect(logged()).toMatch(advice)
  })

  it('leaves nothing behind', async () => {
    expect(await rowsOf(api)).toEqual([])
    expect([...s3.objects.keys()]).toEqual([])
  })
})

it('leaves a part that a failed upload cannot remove to the next clean-up', async () => {
  await using api = await startOn(deniedS3((method) => method !== 'PUT'))
  await api.upload('a', TWO_PARTS)
  s3.policy.denies = () => false
  await cleanUpDaysLater(api)
  expect([...s3.objects.keys()]).toEqual([])
})

it('does not serve a part of the wrong length', async () => {
  await using api = await startOn(s3Driver(s3.options))
  const { url } = await (await api.upload('a', 'whole')).json()
  for (const key of s3.objects.keys()) s3.objects.set(key, Buffer.from('who'))
  expect((await api.request(url)).status).toBe(500)
})

describe('the clean-up', () => {
  it('goes on past a file that it cannot remove', async () => {
    await using api = await startOn(s3Driver(s3.options))
    const { id } = await (await api.upload('stuck', 'a')).json()
    await api.upload('other', 'b')
    s3.policy.denies = (method, key) => method === 'DELETE' && key.includes(id)
    await cleanUpDaysLater(api)
    expect(await rowsOf(api)).toEqual(['stuck'])
  })

  it('keeps the row when the storage only pretends to remove', async () => {
    await using api = await startOn({ ...memoryDriver(), removeItem: () => {} })
    await api.upload('a', 'a')
    await cleanUpDaysLater(api)
    expect(await rowsOf(api)).toEqual(['a'])
  })

  it('keeps the row when the bucket is missing', async () => {
    await using api = await startOn(s3Driver({ ...s3.options, bucket: 'typo' }))
    await api.db.sql("insert into stonecrop.attachment values (gen_random_uuid(), 'a', 'a/b', 1)")
    await cleanUpDaysLater(api)
    expect(await rowsOf(api)).toEqual(['a'])
  })

  it('removes the row when a sound storage refuses to remove what it does not have', async () => {
    await using api = await startOn(
      deniedS3((method, key) => method === 'DELETE' && !s3.objects.has(key)),
    )
    await api.db.sql("insert into stonecrop.attachment values (gen_random_uuid(), 'a', 'a/b', 1)")
    await cleanUpDaysLater(api)
    expect(await rowsOf(api)).toEqual([])
  })
})
