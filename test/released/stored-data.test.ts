import { openAsBlob } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { createDatabase } from '../support/database.ts'
import { migrateTo } from '../support/migrations.ts'
import { FIXTURES, openFixture, restoreDatabase } from './support/fixture.ts'

const BOOKKEEPING_SHAPE = `
  select concat_ws(' ', table_name, column_name, udt_name, is_nullable, column_default)
  from information_schema.columns
  where table_schema = 'stonecrop'
  union all
  select indexdef from pg_indexes where schemaname = 'stonecrop'
  order by 1`

/** As text, since `toEqual` cannot tell one long number from another. Jsonb's order of keys holds. */
const toText = (value) => JSON.stringify(value, null, 2)

describe.each(FIXTURES)('what release $version stored', (fixture) => {
  const { doctypes, expected } = fixture
  const readRecord = (client, { doctype, id }) =>
    client.getRecord(doctype, id, { includeNested: true })

  it('leaves the migration no statement to run', async () => {
    const db = await restoreDatabase(fixture)
    expect(await migrateTo(db, doctypes)).toEqual({ statements: [], warnings: [] })
  })

  it('has the `stonecrop` schema of a new database, once migrated', async () => {
    const restored = await restoreDatabase(fixture)
    await using fresh = await createDatabase()
    await migrateTo(restored, doctypes)
    await migrateTo(fresh, doctypes)
    expect(await restored.column(BOOKKEEPING_SHAPE)).toEqual(await fresh.column(BOOKKEEPING_SHAPE))
  })

  it('is still known as our own tables, which a migration may alter', async () => {
    const db = await restoreDatabase(fixture)
    const phone = { fieldname: 'phone', fieldtype: 'Data' }
    const changed = doctypes.map((doctype) =>
      doctype.name === 'Customer' ? { ...doctype, fields: [...doctype.fields, phone] } : doctype,
    )
    const { statements } = await migrateTo(db, changed)
    expect(statements).toEqual([expect.stringMatching(/add column "?phone/)])
  })

  it('reads back with every value and child row', async () => {
    const { administrator } = await openFixture(fixture)
    for (const record of expected.records) {
      expect(toText(await readRecord(administrator, record))).toBe(toText(record.data))
    }
  })

  it('has the history of every record', async () => {
    const { administrator } = await openFixture(fixture)
    for (const { doctype, id, history } of expected.records) {
      expect(await administrator.getHistory(doctype, id)).toMatchObject(history)
    }
  })

  it('has the history of a deleted record', async () => {
    const { administrator } = await openFixture(fixture)
    const { id, history } = expected.deletedOrder
    expect(await administrator.getHistory('sales-order', id)).toMatchObject(history)
  })

  describe('its user', () => {
    const { email, password, cookie } = expected.user
    const ada = { id: email, name: 'Ada', roles: expect.arrayContaining(['Sales']) }

    it('signs in with their password', async () => {
      const api = await openFixture(fixture)
      const response = await api.send('auth/sign-in', { email, password })
      expect(response.status).toBe(200)
      const [newCookie] = response.headers.getSetCookie()[0].split(';')
      expect(await api.as({ cookie: newCookie }).me()).toMatchObject(ada)
    })

    it('is still signed in', async () => {
      const api = await openFixture(fixture)
      expect(await api.as({ cookie }).me()).toMatchObject(ada)
    })

    it('is known by their API key', async () => {
      const { seller } = await openFixture(fixture)
      expect(await seller.getMe()).toMatchObject(ada)
    })
  })

  it('serves the attachment to a reader of its record', async () => {
    const api = await openFixture(fixture)
    // The Administrator did not upload it, so the file must be found through its record.
    const response = await api
      .as({ 'x-api-key': expected.administratorKey })
      .request(expected.attachment.url)
    expect(await response.text()).toBe(expected.attachment.text)
  })

  it.each(expected.requests)('answers a repeated $method without acting again', async (request) => {
    const { seller } = await openFixture(fixture)
    const { method, args, requestId, data } = request
    const result = await seller[method]('sales-order', 'save', args, { requestId })
    expect(result).toMatchObject({ success: true, data })
    expect(await seller.count('sales-order')).toBe(3)
  })

  it('goes on with its series, past the number of a deleted record', async () => {
    const { seller } = await openFixture(fixture)
    const { data } = await seller.runAction('sales-order', 'save', [{ data: { customer: 'C2' } }])
    expect(data.number).toBe('SO-0005')
  })

  it('goes on with its numbered ids', async () => {
    const { administrator } = await openFixture(fixture)
    const { data } = await administrator.runAction('specimen', 'save', [{ data: {} }])
    expect(data.id).toBe(3)
  })

  it.each(['csv', 'json', 'xlsx'])('imports from its %s exports', async (format) => {
    const exported = ['customer', 'sales-order', 'specimen']
    const api = await openFixture(fixture)
    await api.db.sql('truncate customer, price, sales_order, sales_order_item, specimen')

    for (const doctype of exported) {
      const file = await openAsBlob(fixture.pathOf('exports', `${doctype}.${format}`))
      expect(await api.administrator.importFile(doctype, file)).toMatchObject({
        success: true,
        problems: [],
      })
    }
    for (const record of expected.records.filter(({ doctype }) => exported.includes(doctype))) {
      expect(toText(await readRecord(api.administrator, record))).toBe(toText(record.data))
    }
  })
})
