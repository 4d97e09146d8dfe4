import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { doctype, field, link } from '../support/doctypes.ts'

const DOCTYPES = [
  doctype('Maker', [field('id', 'Int'), field('name')]),
  doctype('Part', [
    field('id', 'Int'),
    field('name'),
    link('maker', 'maker'),
    link('suppliers', 'maker', { multiple: true }),
    field('price', 'Currency'),
    field('madeAt', 'Datetime'),
    field('specs', 'JSON'),
    field('season', 'DateRange'),
    field('lead', 'Duration'),
    field('weight', 'Float'),
  ]),
]

let api
const names = async (args) => (await api.list('Part', args)).map((part) => part.name)

beforeAll(async () => {
  api = await startApi(DOCTYPES)
  await api.createAll('Maker', [
    { id: 0, name: 'Zero' },
    { id: 1, name: 'Acme' },
  ])
  await api.createAll('Part', [
    {
      name: 'a_b',
      maker: 0,
      suppliers: [1, 0],
      price: '0.10',
      madeAt: '2024-01-31T23:30:00Z',
      specs: { size: 'M' },
      season: { start: '2024-03-01', end: '2024-03-31' },
      lead: 'P1D',
      weight: 0.5,
    },
    {
      name: 'axb',
      maker: 1,
      suppliers: [0],
      price: '0.20',
      madeAt: '2024-02-01T00:00:00Z',
      lead: 'PT12H',
      weight: 1,
    },
    { name: "'; drop table part; --" },
  ])
})
afterAll(() => api.close())

describe('filters', () => {
  it.each([
    [{ name: { contains: 'a_' } }, ['a_b']],
    [{ name: { in: [] } }, []],
    [{ name: { notIn: [] } }, ['a_b', 'axb', "'; drop table part; --"]],
    [{ name: { startsWith: "';" } }, ["'; drop table part; --"]],
    [{ maker: 0 }, ['a_b']],
    [{ 'maker.name': 'Acme' }, ['axb']],
    [{ suppliers: { some: { name: 'Acme' } } }, ['a_b']],
    [{ suppliers: { has: 0 } }, ['a_b', 'axb']],
    [{ price: { gt: 0.105 } }, ['axb']],
    [{ madeAt: { lt: '2024-02-01' } }, ['a_b']],
    [{ specs: { has: { size: 'M' } } }, ['a_b']],
    [{ season: { has: '2024-03-31' } }, ['a_b']],
    [{ _id: { in: ['2'] } }, ['axb']],
    [{ OR: [] }, []],
  ])('%j', async (filters, expected) => expect(await names({ filters })).toEqual(expected))

  it.each([
    [{ filters: { nmae: 'x' } }, /Part has no field "nmae".*"name"/],
    [{ filters: { name: { like: 'x' } } }, /no filter operator "like"/],
    [{ filters: { price: 'cheap' } }, /"price" must be a number.*"cheap"/],
    [{ filters: { price: { contains: '1' } } }, /holds no text/],
    [{ filters: { name: 'nul\0' } }, /NUL/],
    [{ filters: { suppliers: { name: 'Acme' } } }, /"some", "every" or "none"/],
    [{ filters: [] }, /must be an object/],
    [{ orderBy: 'name; drop table part' }, /has no field/],
    [{ orderBy: 'suppliers.name' }, /is a list/],
    [{ limit: -1 }, /whole number/],
    [{ after: 'made up' }, /cursor of an earlier page/],
    [{ options: { feilds: [] } }, /no option "feilds".*"fields"/],
  ])('refuses %j', async (args, message) => {
    await expect(api.list('Part', args)).rejects.toMatchObject({
      code: 'VALIDATION',
      message: expect.stringMatching(message),
    })
  })

  it('names the nearest doctype to an unknown one', async () => {
    await expect(api.list('Prat')).rejects.toMatchObject({
      code: 'NOT_FOUND',
      message: expect.stringContaining('"part"'),
    })
  })
})

describe('aggregates', () => {
  it('keeps decimals exact, and groups by period in UTC and across links', async () => {
    expect(
      await api.aggregate('Part', {
        metrics: [
          'count',
          'count:price',
          'sum:price',
          'avg:price',
          'min:madeAt',
          'max:name',
          'sum:lead',
          'avg:weight',
        ],
      }),
    ).toEqual([
      {
        count: 3,
        'count:price': 2,
        'sum:price': '0.30',
        'avg:price': '0.15',
        'min:madeAt': '2024-01-31T23:30:00Z',
        'max:name': 'axb',
        'sum:lead': 'P1DT12H',
        'avg:weight': 0.75,
      },
    ])
    expect(
      (
        await api.aggregate('Part', { groupBy: ['madeAt:month', 'maker.name'], metrics: ['count'] })
      ).map(Object.values),
    ).toEqual([
      ['2024-01-01', 'Zero', 1],
      ['2024-02-01', 'Acme', 1],
      [null, null, 1],
    ])
  })

  it.each([
    [{ metrics: ['sum:name'] }, /cannot be computed/],
    [{ metrics: ['median:price'] }, /no metric "median"/],
    [{ metrics: ['count'], groupBy: ["madeAt:hour'"] }, /no period/],
    [{ metrics: [] }, /at least one metric/],
  ])('refuses %j', (args, message) => expect(api.aggregate('Part', args)).rejects.toThrow(message))
})

describe('paging', () => {
  it('refuses the cursor of another order', async () => {
    const { cursor } = await api.page('Part', { orderBy: 'name', limit: 1 })
    await expect(api.page('Part', { orderBy: 'price', after: cursor })).rejects.toThrow(
      /same doctype and order/,
    )
  })

  it('gives each row once when all have the same sort value', async () => {
    await using same = await startApi(DOCTYPES)
    await same.db.sql("insert into part (name) select 'same' from generate_series(1, 95)")
    const [byCursor, byOffset] = [[], []]
    for (let after; after !== null;) {
      const page = await same.page('Part', { orderBy: 'name_DESC', limit: 10, after })
      byOffset.push(
        ...(await same.list('Part', { orderBy: 'name_DESC', limit: 10, offset: byCursor.length })),
      )
      byCursor.push(...page.data)
      after = page.cursor
    }
    expect(byCursor.map((part) => part.id)).toEqual(
      Array.from({ length: 95 }, (_, index) => 95 - index),
    )
    expect(byOffset).toEqual(byCursor)
  })

  describe('a long list', () => {
    let long
    const nodesOf = (plan) => [plan, ...(plan.Plans?.flatMap(nodesOf) ?? [])]
    async function planOf(args) {
      const statements = await long.statementsOf(() => long.page('Part', args))
      expect(statements).toHaveLength(1)
      const [[{ Plan }]] = await long.db.column(
        `explain (analyze, format json) ${statements[0].text}`,
        statements[0].values,
      )
      return (name) =>
        nodesOf(Plan)
          .filter((node) => node['Relation Name'] === name)
          .reduce(
            (rows, node) =>
              rows +
              (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops'],
            0,
          )
    }

    beforeAll(async () => {
      long = await startApi([DOCTYPES[0], { ...DOCTYPES[1], defaultOrder: 'price' }])
      await long.db.sql(
        "insert into maker (id, name) values (1, 'Acme'); insert into part (price, maker) select nullif(n % 100, 0), 1 from generate_series(1, 30000) n; analyze",
      )
    })
    afterAll(() => long.close())

    it('shows its first rows without reading or counting the rest', async () => {
      expect((await planOf({}))('part')).toBe(51)
    })

    it('looks up titles only for the rows of its last page', async () => {
      expect((await planOf({ offset: 29_980 }))('maker'), 'two links of 20 rows').toBe(40)
    })

    it.each([20_000, 29_690, 29_900])(
      'reads about one page after the cursor at row %i',
      async (offset) => {
        const { cursor } = await long.page('Part', { offset: offset - 50 })
        expect((await planOf({ after: cursor }))('part')).toBeLessThanOrEqual(102)
        expect(await long.list('Part', { after: cursor })).toEqual(
          await long.list('Part', { offset }),
        )
      },
    )
  })
})
