import fc from 'fast-check'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { runs } from '../support/property.ts'
import { SAMPLES } from '../support/samples.ts'

const FIELDS = SAMPLES.flatMap(({ fieldtype, options }, index) => [
  field(`f${index}`, fieldtype, { options }),
  ...(index % 3 === 0 ? [field(`list${index}`, fieldtype, { options, multiple: true })] : []),
])
const KEYED = ['Data', 'Int', 'Date', 'Datetime', 'Decimal', 'Check'].map((fieldtype) =>
  doctype(`By ${fieldtype}`, [field('id', fieldtype)]),
)
const DOCTYPES = [
  doctype('Thing', [...FIELDS, link('parent', 'thing'), table('parts', 'part')]),
  doctype('Part', [field('f0')]),
  doctype('Pair', [field('a', 'Int'), field('b', 'Date')], { primaryKey: ['a', 'b'] }),
  ...KEYED,
]

const ODD = [
  '',
  ' ',
  '\0',
  '\uD800',
  '__proto__',
  'constructor',
  "'",
  '"',
  '\\',
  '%',
  '$user.id',
  '1e400',
  '1e-400',
  '-0',
  '9'.repeat(200),
  '2147483648',
  'NaN',
  '0000-00-00',
  '9999-12-31',
  '9999-12-31T23:59:59-23:59',
  'P999999999999Y',
  '[',
  '{}',
]
const name = fc.oneof(
  fc.constantFrom(...FIELDS.map(({ fieldname }) => fieldname)),
  fc.constantFrom('id', '_id', 'parent', 'parts', 'createdAt', ...ODD.slice(0, 8)),
)
const path = fc.oneof(
  name,
  fc.array(name, { maxLength: 3 }).map((names) => names.join('.')),
  name.map((last) => `parent.${last}`),
)
const scalar = fc.oneof(
  fc.constantFrom(...ODD, null, true),
  fc.constantFrom(...SAMPLES.flatMap(({ good, bad }) => [...good.flat(), ...bad])),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.string({ unit: 'binary' }),
)
const operand = fc.oneof(scalar, fc.array(scalar, { maxLength: 3 }))
const operator = fc.constantFrom(
  'equals',
  'not',
  'in',
  'notIn',
  'lt',
  'lte',
  'gt',
  'gte',
  'between',
  'contains',
  'startsWith',
  'endsWith',
  'has',
  'search',
)
const entry = (key, value) => fc.tuple(key, value).map((pair) => Object.fromEntries([pair]))
const test = fc
  .tuple(entry(operator, operand), fc.constantFrom(undefined, undefined, 'insensitive', 1))
  .map(([written, mode]) => ({ ...written, mode }))
const { filter } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 3 },
    entry(path, test),
    entry(path, test),
    entry(path, operand),
    fc.jsonValue({ maxDepth: 2 }),
    entry(
      fc.constantFrom('AND', 'OR', 'NOT', 'parent', 'parts', 'some', 'every', 'none'),
      fc.oneof(tie('filter'), fc.array(tie('filter'), { maxLength: 2 })),
    ),
  ),
}))
const order = fc
  .array(
    fc
      .tuple(path, fc.constantFrom('', '_ASC', '_DESC', '_desc', ' desc', '_', '_DESC_ASC'))
      .map((parts) => parts.join('')),
    { maxLength: 3 },
  )
  .map(String)
const id = fc.oneof(
  scalar.map((value) => (typeof value === 'string' ? value : JSON.stringify(value))),
  fc.array(scalar, { maxLength: 3 }).map((parts) => JSON.stringify(parts)),
)

let api
beforeAll(async () => {
  api = await startApi(DOCTYPES)
  const data = Object.fromEntries(SAMPLES.map(({ good }, index) => [`f${index}`, good[0][0]]))
  await api.createAll('Thing', [data, data, {}])
})
afterAll(() => api.close())

/** Each input gets an answer or a refusal that says why, and some get each. */
async function fuzz(input, request, count = 400) {
  const outcomes = new Set()
  await fc.assert(
    fc.asyncProperty(input, async (value) => {
      const { code, message } = await request(value).then(
        (answer) => ({ code: answer?.code ?? 'answered', message: answer?.error }),
        (error) => error,
      )
      expect(code, message).toBeOneOf(['answered', 'VALIDATION', 'NOT_FOUND', 'LIMIT'])
      outcomes.add(code === 'answered')
    }),
    runs(count),
  )
  return [...outcomes].sort()
}

it('takes any filter', async () =>
  expect(await fuzz(filter, (filters) => api.list('Thing', { filters }), 1000)).toEqual([
    false,
    true,
  ]))
it('takes any order', async () =>
  expect(await fuzz(order, (orderBy) => api.list('Thing', { orderBy, limit: 1 }))).toEqual([
    false,
    true,
  ]))
it('takes any search', async () =>
  expect(await fuzz(id, (text) => api.search(text), 200)).toContain(true))

it('takes any options and any aggregate', async () => {
  const options = fc.record(
    {
      fields: fc.oneof(fc.array(path, { maxLength: 3 }), operand),
      includeNested: fc.oneof(fc.array(path, { maxLength: 2 }), scalar),
      maxDepth: scalar,
    },
    { requiredKeys: [] },
  )
  const metric = fc
    .tuple(fc.constantFrom('count', 'sum', 'avg', 'min', 'max', ''), path)
    .map((parts) => parts.join(':'))
  const group = fc
    .tuple(path, fc.constantFrom('', '', ':month', ':day', ':'))
    .map((parts) => parts.join(''))
  expect(await fuzz(options, (written) => api.list('Thing', { options: written }), 300)).toEqual([
    false,
    true,
  ])
  expect(
    await fuzz(fc.tuple(metric, fc.array(group, { maxLength: 1 })), ([only, groupBy]) =>
      api.aggregate('Thing', { metrics: [only], groupBy }),
    ),
  ).toEqual([false, true])
})

it('takes any cursor, also one that was opened and changed', async () => {
  const orders = ['f0', 'f5_DESC', 'f6', 'f7', 'f8', 'f12', 'f13', 'f14', 'f15', 'f17']
  const cursors = await Promise.all(
    orders.map(async (orderBy) => (await api.page('Thing', { orderBy, limit: 1 })).cursor),
  )
  const forged = fc
    .tuple(fc.nat(orders.length - 1), scalar, fc.nat(70), fc.boolean())
    .map(([index, value, cut, isCut]) => {
      const start = 8
      const [, key] = JSON.parse(Buffer.from(cursors[index].slice(start), 'base64url').toString())
      return {
        orderBy: orders[index],
        after: isCut
          ? cursors[index].slice(0, cut) + value
          : cursors[index].slice(0, start) +
            Buffer.from(JSON.stringify([value, key])).toString('base64url'),
      }
    })
  expect(await fuzz(forged, (args) => api.list('Thing', args))).toEqual([false, true])
})

it('takes any id, for any kind of key', async () => {
  const target = fc.tuple(fc.constantFrom('Thing', 'Pair', ...KEYED.map((data) => data.name)), id)
  expect(
    await fuzz(target, ([type, key]) => Promise.all([api.get(type, key), api.history(type, key)])),
  ).toContain(true)
  expect(await fuzz(target, ([type, key]) => api.act(type, 'delete', [key]))).toEqual([false])
})

it('takes any value for any field', async () => {
  expect(await fuzz(entry(name, operand), (data) => api.save('Thing', { data }), 500)).toEqual([
    false,
    true,
  ])
})
