import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { StonecropFieldType } from '../../runtime/schema/index.ts'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { SAMPLES } from '../support/samples.ts'

const CASES = SAMPLES.map((sample, index) => ({ ...sample, name: `Sample ${index}` }))

describe('field types, on a database with unusual session settings', () => {
  let db, api
  beforeAll(async () => {
    db = await createDatabase()
    for (const setting of [
      "timezone = 'Pacific/Auckland'",
      "datestyle = 'SQL, DMY'",
      'intervalstyle = sql_standard',
    ])
      await db.sql(`alter database ${db.name} set ${setting}`)
    api = await startApi(
      CASES.map(({ name, fieldtype, options }) =>
        doctype(name, [
          field('one', fieldtype, { options }),
          field('many', fieldtype, { options, multiple: true }),
          field('note'),
        ]),
      ),
      { db },
    )
  })
  afterAll(() => api.close().then(db.drop))

  it('has samples of every type that has a value of its own', () => {
    expect(
      [
        ...new Set([...SAMPLES.map((sample) => sample.fieldtype), 'Link', 'Doctype', 'Display']),
      ].sort(),
    ).toEqual(StonecropFieldType.options.toSorted())
  })

  it.each(CASES)(
    'takes $fieldtype $options from the wire to the column and back',
    async ({ name, good }) => {
      const wireOf = (pair) => pair.at(-1)
      for (const pair of good) {
        const { _id, one, many } = await api.create(name, {
          one: pair[0],
          many: good.map(([input]) => input),
        })
        expect({ one, many }).toEqual({ one: wireOf(pair), many: good.map(wireOf) })
        expect(await api.update(name, _id, { note: 'another field', one, many })).toMatchObject({
          one,
          many,
        })
        expect(
          (await api.save(name, { id: _id, data: { note: 'again' }, base: { one: pair[0], many } }))
            .success,
        ).toBe(true)
        expect(
          (await api.list(name, { filters: { one: { equals: one }, many: { equals: many } } })).map(
            (row) => row._id,
          ),
        ).toContain(_id)
        expect(await api.update(name, _id, { one: null, many: [] })).toMatchObject({
          one: null,
          many: [],
        })
      }
    },
  )

  it.each(CASES)('refuses what $fieldtype $options cannot hold', async ({ name, bad }) => {
    for (const input of bad) {
      expect(
        await api.save(name, { data: { one: input, many: [input] } }),
        String(input),
      ).toMatchObject({
        code: 'VALIDATION',
        fieldErrors: { one: expect.stringMatching(/^One must/), many: expect.any(String) },
      })
    }
  })
})

describe('keys and structure', () => {
  it('fills each kind of key, and links by each', async () => {
    await using api = await startApi([
      doctype('Plain', []),
      doctype('Numbered', [field('id', 'Int'), field('name')]),
      doctype('Named', [field('id')]),
      doctype('Profile', [link('id', 'numbered')]),
      doctype('Holder', [
        link('plain', 'plain'),
        link('numbered', 'numbered'),
        link('named', 'named'),
        link('profile', 'profile'),
        link('several', 'numbered', { multiple: true }),
      ]),
    ])
    const plain = await api.createAll('plain', [{}, {}, {}])
    expect(plain.map((row) => row.id)).toEqual(plain.map((row) => row._id).sort())
    expect(plain[0].id).toMatch(/^[\da-f]{8}-[\da-f]{4}-7/)
    expect((await api.db.column('insert into plain default values returning id'))[0]).toMatch(
      /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab]/,
    )
    expect(
      (await api.createAll('numbered', [{ id: 0, name: 'Zero' }, { id: 5 }])).map((row) => row._id),
    ).toEqual(['0', '5'])
    expect((await api.create('numbered', {})).id).toBe(6)
    const named = await api.create('named', { id: '' })
    await api.create('profile', { id: 0 })

    const holder = await api.create('holder', {
      plain: plain[0].id,
      numbered: 0,
      named: named.id,
      profile: '0',
      several: [5, 0],
    })
    expect(holder).toMatchObject({
      numbered: 0,
      profile: 0,
      several: [5, 0],
      _titles: { numbered: 'Zero', named: named.id, several: ['5', 'Zero'] },
    })
    expect(await api.save('holder', { data: { several: [5, 9] } })).toMatchObject({
      fieldErrors: { several: expect.stringContaining('"9" does not') },
    })
    expect(await api.act('numbered', 'delete', [5])).toMatchObject({
      code: 'IN_USE',
      error: expect.stringContaining('Holder (Several)'),
    })
  })

  it('nests child tables to any depth under a composite key, and deletes them with their parent', async () => {
    await using api = await startApi([
      doctype(
        'Budget',
        [field('year', 'Int'), field('unit'), table('lines', 'line'), table('reserves', 'line')],
        { primaryKey: ['year', 'unit'] },
      ),
      doctype('Line', [field('name'), table('parts', 'line')]),
    ])
    const budget = await api.create('budget', {
      year: 2025,
      unit: 'a,"b"',
      lines: [{ name: '1', parts: [{ name: '1.1', parts: [{ name: '1.1.1' }] }] }],
      reserves: [{ name: 'spare' }],
    })
    expect(budget._id).toBe(JSON.stringify(['2025', 'a,"b"']))
    expect(await api.get('budget', budget._id)).toMatchObject({
      lines: [{ parts: [{ parts: [{ name: '1.1.1', parts: [] }] }] }],
      reserves: [{ name: 'spare' }],
    })
    expect(
      await Promise.all(['2025', '["2025"]', '["x","y"]'].map((id) => api.get('budget', id))),
    ).toEqual([null, null, null])
    expect((await api.act('budget', 'delete', [budget._id])).success).toBe(true)
    expect(await api.count('line')).toBe(0)
  })

  it('keeps one record of a singleton, even under parallel first saves', async () => {
    await using api = await startApi([
      doctype('Settings', [field('a'), field('b')], { singleton: true }),
    ])
    expect(await api.get('settings', 'settings')).toBeNull()
    await Promise.all([api.create('settings', { a: '1' }), api.create('settings', { b: '2' })])
    expect(await api.list('settings')).toMatchObject([{ a: '1', b: '2' }])
    await expect(api.db.sql('insert into settings default values')).rejects.toMatchObject({
      code: '23505',
    })
  })

  it('reads a view with no key, and refuses to write it', async () => {
    await using api = await startApi(
      [doctype('Square', [field('n', 'Int'), field('square', 'Int')], { readOnly: true })],
      { sql: 'create view square as select n, n * n as square from generate_series(1, 5) n' },
    )
    const { data, cursor } = await api.page('square', { orderBy: 'n_DESC', limit: 2 })
    expect(
      [...data, ...(await api.list('square', { orderBy: 'n_DESC', after: cursor }))].map(
        (row) => row.square,
      ),
    ).toEqual([25, 16, 9, 4, 1])
    expect(await api.get('square', data[0]._id)).toEqual(data[0])
    expect(await api.save('square', { data: { n: 6 } })).toMatchObject({
      code: 'FORBIDDEN',
      error: 'Square is read-only.',
    })
  })

  it('holds more fields than one JSON function takes arguments', async () => {
    const values = Object.fromEntries(
      Array.from({ length: 160 }, (_, index) => [`f${index}`, index]),
    )
    await using api = await startApi([
      doctype(
        'Wide',
        Object.keys(values).map((name) => field(name, 'Int')),
      ),
    ])
    expect(await api.create('wide', values)).toMatchObject(values)
  })
})

describe('names', () => {
  const LONG = 'a field whose name goes on well past the sixty-three bytes of an identifier '

  it.each([
    [
      'Order',
      ['start', 'order', 'user', 'select', 'default', 'group', 'xmin', 'constructor', 'toString'],
    ],
    ['Заказ клиента', ['название', '数量', 'größe', 'say "hi"', "it's \\ $1; --"]],
    [`Query ${LONG}`, [`${LONG}1`, `${LONG}2`, '長'.repeat(40)]],
    ['Node', ['nodeId', 'AND', 'item_desc', '1st']],
  ])('creates, filters, sorts and changes %s', async (name, fieldnames) => {
    await using api = await startApi([
      doctype(
        name,
        fieldnames.map((fieldname) => field(fieldname, 'Data', { unique: true, max: 9 })),
      ),
    ])
    const rowOf = (value) => Object.fromEntries(fieldnames.map((fieldname) => [fieldname, value]))
    const [{ _id }] = await api.createAll(name, [rowOf('b'), rowOf('a'), {}])
    for (const fieldname of fieldnames) {
      expect((await api.list(name, { orderBy: fieldname })).map((row) => row[fieldname])).toEqual([
        'a',
        'b',
        null,
      ])
      expect(
        (
          await api.list(name, {
            filters: { [fieldname]: { gt: 'a' } },
            orderBy: `${fieldname}_DESC`,
          })
        ).map((row) => row._id),
      ).toEqual([_id])
    }
    expect(await api.update(name, _id, rowOf('c'))).toMatchObject(rowOf('c'))
    expect(
      Object.keys(api.schema.getQueryType().getFields()).filter((root) => root.startsWith('all')),
    ).toHaveLength(1)
  })

  it('lists, creates and edits an existing table with mixed-case names, within what its columns hold', async () => {
    await using api = await startApi(
      [
        doctype(
          'OrderItem',
          [
            field('id', 'Int'),
            field('unitPrice', 'Decimal', { column: 'unitPrice' }),
            field('code'),
            field('sold', 'Check'),
            field('at', 'Datetime'),
          ],
          { tableName: 'OrderItem' },
        ),
      ],
      {
        sql: 'create table "OrderItem" (id serial primary key, "unitPrice" numeric(6,2), code char(3) not null, sold smallint default 1, at timestamp, secret text default \'hidden\')',
      },
    )
    expect(
      await api.create('order-item', { unitPrice: 1.5, code: 'a', at: '2024-01-01T10:00' }),
    ).toEqual({
      _id: '1',
      id: 1,
      unitPrice: '1.50',
      code: 'a',
      sold: true,
      at: '2024-01-01T10:00:00',
      _titles: {},
    })
    expect(await api.update('order-item', 1, { unitPrice: '2.25', sold: false })).toMatchObject({
      unitPrice: '2.25',
      sold: false,
    })
    expect(await api.list('order-item', { filters: { sold: false } })).toHaveLength(1)
    expect(
      Object.keys(
        (await api.save('order-item', { id: 1, data: { unitPrice: '1.005', code: 'abcd' } }))
          .fieldErrors,
      ),
    ).toEqual(['unitPrice', 'code'])
  })

  it('says how a doctype and its table disagree', async () => {
    const sql = 'create table item (sku text primary key, price text, colour text)'
    await expect(
      startApi(
        [
          doctype('Item', [field('price', 'Currency'), field('color')]),
          doctype('Absent', [], { managed: false }),
        ],
        { sql },
      ),
    ).rejects.toThrow(
      /no column "id"\. Declare its key, "sku".*\n.*"price" cannot be served from a column of type text.*\n.*Did you mean "colour".*\n.*no table or view "public"\."absent"/,
    )
  })

  it('works on a database that is not UTF-8', async () => {
    await using db = await createDatabase(
      "template template0 encoding 'SQL_ASCII' locale_provider libc locale 'C'",
    )
    await using api = await startApi([doctype('Note', [field('title')])], { db })
    await api.create('note', { title: 'Größe' })
    expect(await api.list('note', { search: 'GR' })).toMatchObject([{ title: 'Größe' }])
  })
})
