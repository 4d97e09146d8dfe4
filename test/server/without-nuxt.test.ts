import { grafast } from 'postgraphile/grafast'
import { makeSchema } from 'postgraphile'
import { afterEach, describe, expect, it, vi } from 'vitest'
import {
  createStonecropPlugin,
  createStonecropPreset,
  loadDoctypes,
  makePgService,
  registerBuiltinHandlers,
  registerHandler,
} from '../../runtime/server/index.ts'
import { servePreset } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { tempFolder } from '../support/files.ts'

const ORDER = doctype(
  'SalesOrder',
  [field('id'), field('status', 'Select'), field('planner', 'Display', { component: 'Planner' })],
  {
    tableName: 'sales_orders',
    links: {
      items: {
        target: 'sales-order-item',
        cardinality: 'noneOrMany',
        backlink: 'sales_order_id',
        fetch: { method: 'sync', limit: 100 },
      },
    },
    workflow: {
      states: ['Draft', 'Submitted'],
      actions: { submit: { label: 'Submit', handler: 'submitOrder' } },
    },
  },
)
const ITEM = doctype('SalesOrderItem', [field('id'), field('sales_order_id'), field('qty', 'Int')])

const presetFor = (db, options) => ({
  extends: [createStonecropPreset()],
  plugins: [createStonecropPlugin(options)],
  pgServices: [makePgService({ pool: db.pool })],
})

describe('the server without Nuxt', () => {
  afterEach(() => vi.unstubAllEnvs())

  it('answers the five operations from a hand-built preset', async () => {
    await using db = await createDatabase()
    loadDoctypes(tempFolder({ 'order.json': ORDER, 'item.json': ITEM }))
    registerBuiltinHandlers()
    registerHandler('submitOrder', async (args, { pgClient }) => {
      await pgClient.query({
        text: "update sales_orders set status = 'Submitted' where id = $1",
        values: [args[0]],
      })
      return { submitted: true }
    })
    const api = await servePreset(presetFor(db))

    const { stonecropMeta, stonecropAllMeta } = await api.query(
      '{ stonecropMeta(doctype: "sales order") { name slug tableName links workflow } stonecropAllMeta { name } }',
    )
    expect(stonecropMeta).toMatchObject({
      name: 'SalesOrder',
      slug: 'sales-order',
      tableName: 'sales_orders',
      links: { items: { target: 'sales-order-item' } },
      workflow: { states: ['Draft', 'Submitted'] },
    })
    expect(stonecropAllMeta).toHaveLength(2)

    await api.create('SalesOrder', { id: 'so-1', items: [{ qty: 2 }] })
    expect(await api.act('SalesOrder', 'submit', ['so-1'])).toMatchObject({
      success: true,
      data: { submitted: true },
      error: null,
    })
    const order = await api.get('SalesOrder', 'so-1')
    expect(order).toMatchObject({
      id: 'so-1',
      status: 'Submitted',
      items: [{ sales_order_id: 'so-1', qty: 2 }],
    })
    expect(order).not.toHaveProperty('planner')
    expect(
      await api.list('SalesOrder', { filters: { status: 'Submitted' }, orderBy: 'status_ASC' }),
    ).toHaveLength(1)
    expect((await api.act('SalesOrderItem', 'delete', [order.items[0]._id])).success).toBe(true)
    expect((await api.get('SalesOrder', 'so-1')).items).toEqual([])

    await expect(
      api.as({ origin: 'https://other.example' }).list('SalesOrder'),
    ).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
    await api.stop()
  })

  it('looks records up by pkField, in process too', async () => {
    await using db = await createDatabase()
    await db.sql(
      "create table country (iso_code text primary key, name text); insert into country values ('NO', 'Norway')",
    )
    loadDoctypes(tempFolder({ 'country.json': doctype('Country', [field('name')]) }))
    const { schema, resolvedPreset } = await makeSchema(presetFor(db, { pkField: 'iso_code' }))
    const answer = await grafast({
      schema,
      resolvedPreset,
      requestContext: {},
      source: '{ stonecropRecord(doctype: "Country", id: "NO") { data } }',
    })
    expect(answer).toEqual({
      data: {
        stonecropRecord: { data: { _id: 'NO', iso_code: 'NO', name: 'Norway', _titles: {} } },
      },
    })
  })

  it('does not start in production with no way to identify callers', async () => {
    await using db = await createDatabase()
    loadDoctypes(tempFolder({ 'item.json': ITEM }))
    vi.stubEnv('NODE_ENV', 'production')
    await expect(makeSchema(presetFor(db))).rejects.toThrow(/no way to identify callers/)
    expect(await db.shape()).toEqual([])
  })

  it('names a missing folder, and every fault of a file', () => {
    expect(() => loadDoctypes('./no-such-folder')).toThrow(/no-such-folder does not exist/)
    expect(() => loadDoctypes(tempFolder({ 'a.json': '{', 'b.json': { fields: [{}] } }))).toThrow(
      /3 errors:\n.*a\.json:1:2.*\n.*b\.json:3:5 fields\[0\]\.fieldname: Required/,
    )
  })
})
