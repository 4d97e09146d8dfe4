// A small business, as random rows and random filters, for property tests.
import fc from 'fast-check'
import { doctype, field, link, table } from './doctypes.ts'

/** In which text sorts as JavaScript sorts it. */
export const C_LOCALE = "template template0 locale_provider libc locale 'C' encoding 'UTF8'"

const TEXTS = ['a', 'A', 'ab', 'aB', 'a_b', 'axb', 'a%', 'b\\', 'b a', '']
const KINDS = {
  text: { fieldtype: 'Data', values: TEXTS },
  int: { fieldtype: 'Int', values: [-1, 0, 2, 10] },
  money: { fieldtype: 'Currency', values: ['-0.50', '0.00', '9.99', '10.00'] },
  date: { fieldtype: 'Date', values: ['2023-12-31', '2024-01-01', '2024-02-29'] },
  instant: {
    fieldtype: 'Datetime',
    values: ['2024-01-01T00:00:00Z', '2024-01-01T00:00:00.5Z', '2024-06-01T23:59:59Z'],
  },
  flag: { fieldtype: 'Check', values: [true, false] },
  tags: { fieldtype: 'Data', multiple: true, values: [[], ['a'], ['A', 'b a'], ['a', 'ab']] },
}

/** `one` are Link fields; `many` are lists, as [target, the target's field that points back]. */
export const SHAPES = {
  region: { size: 3, fields: { name: 'text' }, one: {}, many: {} },
  customer: {
    size: 6,
    fields: { name: 'text', credit: 'money', tags: 'tags' },
    one: { region: 'region', parent: 'customer' },
    many: { orders: ['order', 'customer'] },
  },
  order: {
    size: 16,
    fields: {
      name: 'text',
      qty: 'int',
      total: 'money',
      day: 'date',
      at: 'instant',
      urgent: 'flag',
    },
    one: { customer: 'customer' },
    many: { lines: ['line', 'order'] },
  },
  line: { size: 24, fields: { name: 'text', qty: 'int' }, one: { order: 'order' }, many: {} },
}

export const kindOf = (name, fieldname) => SHAPES[name].fields[fieldname] ?? 'int'

/** @param extras more keys for each doctype, by name */
export function worldDoctypes(extras = {}) {
  return Object.entries(SHAPES).map(([name, { fields, one }]) =>
    doctype(
      name,
      [
        field('id', 'Int'),
        ...Object.entries(fields).map(([fieldname, kind]) =>
          field(fieldname, KINDS[kind].fieldtype, { multiple: KINDS[kind].multiple }),
        ),
        ...Object.entries(one).map(([fieldname, target]) => link(fieldname, target)),
        ...(name === 'order' ? [table('lines', 'line')] : []),
      ],
      {
        ...(name === 'customer' && {
          links: { orders: { target: 'order', cardinality: 'noneOrMany', backlink: 'customer' } },
        }),
        ...extras[name],
      },
    ),
  )
}

const idOf = (name) => fc.integer({ min: 1, max: SHAPES[name].size })
const orEmpty = (value) => fc.option(value, { freq: 4 })

export const anyWorld = fc.record(
  Object.fromEntries(
    Object.entries(SHAPES).map(([name, { size, fields, one }]) => {
      const row = fc.record(
        Object.fromEntries([
          ...Object.entries(fields).map(([fieldname, kind]) => [
            fieldname,
            orEmpty(fc.constantFrom(...KINDS[kind].values)),
          ]),
          ...Object.entries(one).map(([fieldname, target]) => [
            fieldname,
            name === 'line' ? idOf(target) : orEmpty(idOf(target)),
          ]),
        ]),
      )
      return [
        name,
        fc
          .array(row, { minLength: size, maxLength: size })
          .map((rows) => rows.map((values, index) => ({ id: index + 1, ...values }))),
      ]
    }),
  ),
)

/** By plain SQL, so that the rows do not depend on the code under test. */
export async function storeWorld(db, world) {
  await db.sql(
    `truncate ${Object.keys(world)
      .map((name) => `"${name}"`)
      .join()}`,
  )
  for (const [name, rows] of Object.entries(world)) {
    const columns = Object.keys(rows[0])
      .map((column) => `"${column}"`)
      .join()
    await db.sql(
      `insert into "${name}" (${columns}) select ${columns} from json_populate_recordset(null::public."${name}", $1)`,
      [JSON.stringify(rows)],
    )
  }
}

function anyTest(kind, value) {
  const only = (operator, operand) => operand.map((written) => ({ [operator]: written }))
  if (kind === 'tags')
    return fc.oneof(
      fc.constant(null),
      only('has', fc.constantFrom('a', 'A', 'b')),
      only('not', only('has', fc.constant('a'))),
      only('not', fc.constant(null)),
    )
  const list = fc.array(orEmpty(value), { maxLength: 3 })
  const operators = fc.oneof(
    ...['equals', 'not'].map((operator) => only(operator, orEmpty(value))),
    ...['in', 'notIn'].map((operator) => only(operator, list)),
    ...(kind === 'flag'
      ? []
      : [
          ...['lt', 'lte', 'gt', 'gte'].map((operator) => only(operator, value)),
          only('between', fc.tuple(value, value)),
        ]),
    ...(kind === 'text'
      ? ['contains', 'startsWith', 'endsWith'].map((operator) =>
          only(operator, fc.constantFrom('a', 'B', '_', '%', 'a_', '\\', '')),
        )
      : []),
  )
  const mode = kind === 'text' ? fc.constantFrom({}, { mode: 'insensitive' }) : fc.constant({})
  const combined = fc
    .tuple(fc.array(operators, { minLength: 1, maxLength: 2 }), mode)
    .map(([parts, last]) => Object.assign({}, ...parts, last))
  return fc.oneof(orEmpty(value), combined, combined, only('not', combined))
}

export function anyFilter(name, depth = 2) {
  const { fields, one, many } = SHAPES[name]
  const entry = (key, value) => value.map((written) => [key, written])
  const leaves = [
    ...Object.entries(fields).map(([fieldname, kind]) =>
      entry(fieldname, anyTest(kind, fc.constantFrom(...KINDS[kind].values))),
    ),
    ...Object.entries({ id: name, ...one }).map(([fieldname, target]) =>
      entry(fieldname, anyTest('int', idOf(target))),
    ),
  ]
  const branches = () => [
    ...['AND', 'OR', 'NOT'].map((word) =>
      entry(word, fc.array(anyFilter(name, depth - 1), { maxLength: 3 })),
    ),
    ...Object.entries(one).map(([fieldname, target]) =>
      entry(fieldname, anyFilter(target, depth - 1)),
    ),
    ...Object.entries(many).map(([list, [target]]) =>
      entry(
        list,
        fc
          .tuple(fc.constantFrom('some', 'every', 'none'), anyFilter(target, depth - 1))
          .map((pair) => Object.fromEntries([pair])),
      ),
    ),
  ]
  return fc
    .array(
      depth > 0 ? fc.oneof(fc.oneof(...leaves), fc.oneof(...branches())) : fc.oneof(...leaves),
      { minLength: 1, maxLength: 2 },
    )
    .map(Object.fromEntries)
}

/** The paths that rows can be ordered or grouped by. */
export function pathsOf(name, depth = 2) {
  const { fields, one } = SHAPES[name]
  const across =
    depth === 0
      ? []
      : Object.entries(one).flatMap(([fieldname, target]) =>
          pathsOf(target, depth - 1).map((path) => `${fieldname}.${path}`),
        )
  return [
    'id',
    ...Object.keys(fields).filter((fieldname) => fields[fieldname] !== 'tags'),
    ...Object.keys(one),
    ...across,
  ]
}

export const anyOrder = (name) =>
  fc.array(fc.record({ path: fc.constantFrom(...pathsOf(name)), descending: fc.boolean() }), {
    maxLength: 3,
  })
export const orderText = (order) =>
  order.map(({ path, descending }) => `${path}_${descending ? 'DESC' : 'ASC'}`).join()
