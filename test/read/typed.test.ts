import { context, lambda } from 'postgraphile/grafast'
import { printSchema } from 'postgraphile/graphql'
import { extendSchema, pgSmartTags, wrapPlans } from 'postgraphile/utils'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { createDebugPlugin } from '../../runtime/server/index.ts'
import { log } from '../../runtime/server/log.ts'
import { startApi } from '../support/api.ts'
import { doctype, field, link } from '../support/doctypes.ts'

const SQL = `
  create table vault (id int primary key, secret text);
  create table clients (id int primary key, client_name text, password text unique, vault_id int references vault);
  create function leak() returns setof vault language sql stable as 'select * from vault';
  create function wipe() returns void language sql as 'delete from vault';
  create function clients_shout(c clients) returns text language sql stable as 'select upper(c.client_name)';
  insert into clients values (1, 'Tre Colli', 'hunter2')`
const DOCTYPES = [
  doctype('Customer', [field('id', 'Int'), field('name', 'Data', { column: 'client_name' })], {
    tableName: 'clients',
  }),
  doctype('Sales Order', [
    field('id', 'Int'),
    link('customer', 'customer'),
    field('total', 'Currency'),
  ]),
]

afterEach(() => {
  vi.restoreAllMocks()
  vi.unstubAllEnvs()
})

describe('typed queries', () => {
  it('serve doctype tables and declared fields, and nothing else', async () => {
    await using api = await startApi(DOCTYPES, { sql: SQL })
    await api.createAll('Sales Order', [{ customer: 1, total: 5 }, { total: 7 }])
    expect(
      await api.query(`{
      allSalesOrders(orderBy: TOTAL_DESC) { totalCount nodes { total customerByCustomer { name } } }
      salesOrderById(id: 1) { id }
      allCustomers(condition: { name: "Tre Colli" }) { nodes { salesOrdersByCustomer { totalCount } } }
    }`),
    ).toEqual({
      allSalesOrders: {
        totalCount: 2,
        nodes: [
          { total: '7.00', customerByCustomer: null },
          { total: '5.00', customerByCustomer: { name: 'Tre Colli' } },
        ],
      },
      salesOrderById: { id: 1 },
      allCustomers: { nodes: [{ salesOrdersByCustomer: { totalCount: 1 } }] },
    })
    expect(printSchema(api.schema)).not.toMatch(/vault|password|leak|wipe|shout|record_?history/i)
    expect(Object.keys(api.schema.getMutationType().getFields())).toEqual([
      'stonecropAction',
      'stonecropBulkAction',
    ])
  })

  it('give every doctype and field a name of its own', async () => {
    const warned = vi.spyOn(console, 'warn')
    const names = [
      'Payment',
      'Payments',
      'Payment Condition',
      'Payments Edge',
      'Payment Order By',
      'Line',
      'Sheep',
    ]
    const fields = ['dueDate', 'due date!', 'primaryKey', '%'].map((name, index) =>
      field(name, 'Data', { column: `c${index}` }),
    )
    await using api = await startApi([
      ...names.map((name) => doctype(name, fields)),
      doctype('Old Payment', [], { tableName: 'payment', tableSchema: 'old' }),
    ])
    expect(
      Object.keys(api.schema.getQueryType().getFields())
        .filter((root) => root.startsWith('all'))
        .sort(),
    ).toEqual([
      'allLineRecords',
      'allOldPayments',
      'allPaymentConditionRecords',
      'allPaymentOrderByRecords',
      'allPayments',
      'allPaymentsEdgeRecords',
      'allPaymentsRecords',
      'allSheep',
    ])
    expect(Object.keys(api.schema.getType('Payment').getFields())).toEqual(
      expect.arrayContaining(['dueDate', 'dueDateValue', 'primaryKeyValue', 'n']),
    )
    expect(warned).not.toHaveBeenCalled()
  })

  it("take the app's plugins and smart tags", async () => {
    const plugins = [
      extendSchema({
        typeDefs: 'extend type Query { me: String } extend type Customer { initial: String }',
        objects: {
          Query: {
            plans: { me: () => lambda(context().get('stonecrop'), (session) => session.user.id) },
          },
          Customer: {
            plans: {
              initial: (customer) => lambda(customer.get('client_name'), (name) => name[0]),
            },
          },
        },
      }),
      pgSmartTags({
        kind: 'attribute',
        match: 'public.sales_order.total',
        tags: { behavior: '-*' },
      }),
      wrapPlans({
        StonecropRecordResult: {
          data: (plan) => lambda(plan(), (data) => ({ ...data, wrapped: true })),
        },
      }),
    ]
    const tags =
      "comment on column clients.client_name is '@name label'; comment on function clients_shout is '@behavior +typeField'"
    await using api = await startApi(DOCTYPES, { sql: `${SQL}; ${tags}`, preset: { plugins } })
    expect(await api.query('{ me customerById(id: 1) { label initial shout } }')).toEqual({
      me: 'Administrator',
      customerById: { label: 'Tre Colli', initial: 'T', shout: 'TRE COLLI' },
    })
    expect(api.schema.getType('SalesOrder').getFields()).not.toHaveProperty('total')
    expect(await api.get('Customer', 1)).toMatchObject({ name: 'Tre Colli', wrapped: true })
  })
})

describe('errors and debugging', () => {
  const failingRead = async (api) => {
    await api.db.sql('alter table clients rename to gone')
    return (await api.graphql('{ stonecropRecords(doctype: "Customer") { data } }')).errors[0]
  }

  it('shows a caller only an id that the log has too', async () => {
    await using api = await startApi(DOCTYPES, { sql: SQL })
    const logged = vi.spyOn(log, 'error').mockImplementation(() => {})
    const { message, extensions } = await failingRead(api)
    expect([message.includes('clients'), extensions.code]).toEqual([false, 'INTERNAL'])
    expect(logged).toHaveBeenCalledWith(
      expect.stringContaining(/[\da-f]{12}/.exec(message)[0]),
      expect.objectContaining({ code: '42P01' }),
    )
  })

  it('with debug, logs plans, explains the SQL, and masks errors with a hash', async () => {
    await using api = await startApi(DOCTYPES, { sql: SQL, debug: true })
    const [planned, logged] = ['info', 'error'].map((level) =>
      vi.spyOn(log, level).mockImplementation(() => {}),
    )
    const { extensions } = await api
      .as({ 'x-postgraphile-explain': 'on' })
      .graphql('{ stonecropRecord(doctype: "Customer", id: "1") { data } }')
    expect(planned).toHaveBeenCalledWith(expect.stringContaining('Planned Query.stonecropRecord'))
    expect(extensions.explain.operations).toMatchObject([
      { type: 'plan' },
      {
        type: 'sql',
        query: expect.stringContaining('"clients"'),
        explain: expect.stringContaining('Scan'),
      },
    ])

    const {
      message,
      extensions: { hash },
    } = await failingRead(api)
    expect(message).toBe(`An error occurred (logged with hash: ${hash}).`)
    expect(logged).toHaveBeenCalledWith(
      expect.stringContaining(hash),
      expect.objectContaining({ code: '42P01' }),
    )
  })

  it('refuses debug in production', () => {
    vi.stubEnv('NODE_ENV', 'production')
    expect(createDebugPlugin).toThrow('refused in production')
  })
})
