import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { compileExpression } from '../../runtime/schema/expression/compile.ts'
import { computeFormula, holds } from '../../runtime/schema/expression/evaluate.ts'
import { ExpressionError } from '../../runtime/schema/expression/expression-error.ts'
import { validateRecord } from '../../runtime/schema/validate-record.ts'
import { doctype, field, modelOf, table } from '../support/doctypes.ts'
import { runs } from '../support/property.ts'

const model = modelOf(
  doctype('Order', [
    field('rate', 'Currency'),
    field('qty', 'Int', { min: 1 }),
    field('discount', 'Currency'),
    field('code', 'Data', { pattern: '^\\d+$', max: 3 }),
    field('due', 'Date'),
    field('at', 'Datetime'),
    field('tags', 'Data', { multiple: true }),
    field('extra', 'JSON'),
    field('unit price', 'Float'),
    field('reason', 'Text', { requiredWhen: 'discount > 0' }),
    table('items', 'line', { required: true }),
  ]),
  doctype('Line', [field('amount', 'Decimal', { required: true }), table('parts', 'part')]),
  doctype('Part', [field('weight', 'Quantity')]),
)
const order = model.find('order')
const RECORD = {
  rate: '0.10',
  qty: 3,
  code: '007',
  due: '2024-02-28',
  at: '2024-01-01T00:00:00Z',
  tags: ['a', 'b'],
  extra: { size: { cm: 4 } },
  'unit price': 2.5,
  items: [
    { amount: '0.1', parts: [{ weight: '1.5' }, { weight: '2' }] },
    { amount: '0.2', parts: [] },
    { amount: null },
  ],
}
const compute = (formula, fieldtype = 'Data', options) =>
  computeFormula({ fieldtype, options, formula }, order, RECORD, model.find)

describe('expressions', () => {
  it.each([
    ['rate * qty', '0.3'],
    ['0.1 + 0.2 == 0.3', true, 'Check'],
    ['9007199254740993 + 1', '9007199254740994'],
    ['rate + rate', '0.2'],
    ['code + code', '007007'],
    ['"No. " + qty', 'No. 3'],
    ['qty * rate - discount', '0.30', 'Currency'],
    ['1 + 2 * 3 - -4 % 3', '8'],
    ['1.005', '1.01', 'Currency'],
    ['-2.5', -3, 'Int'],
    ['1 / 3', '0.333', 'Decimal', { scale: 3 }],
    ['1 / discount', null],
    ['discount ?? qty', '3'],
    ['qty > 2 && !discount ? "many" : "few"', 'many'],
    ['discount < 1 || discount > -1', false, 'Check'],
    ['discount == null && code != ""', true, 'Check'],
    ['sum(items.amount)', '0.3'],
    ['sum(items.parts.weight)', '3.5'],
    ['concat(count(items), count(items.amount), items.length, avg(items.amount))', '3230.15'],
    ['max(items.amount, rate) + min(qty, 2)', '2.2'],
    ['items[1].amount', '0.2'],
    ['round(1250, -2) + round(1.25, 1) + floor(-0.5) + ceil(0.1) + abs(-1)', '1302.3'],
    ['upper(trim(" ü ")) + code.length', 'Ü3'],
    ['tags.includes("b") && ["x", 3].includes(qty) && code.startsWith("00")', true, 'Check'],
    ['addDays(due, 2)', '2024-03-01', 'Date'],
    ['daysBetween(due, "2025-02-28")', 366, 'Int'],
    ['at < "2024-01-01T00:00:00.5Z"', true, 'Check'],
    ['extra.size.cm * this["unit price"]', 10, 'Float'],
  ])('%s is %j', (formula, result, fieldtype, options) => {
    expect(compute(formula, fieldtype, options)).toEqual(result)
  })

  it("reaches nothing but the record's own values", () => {
    expect(
      ['constructor', 'extra.constructor.name', 'extra.__proto__', 'tags.map', 'globalThis'].map(
        (source) => compute(`isEmpty(concat(${source})) || concat(${source}) == ", "`, 'Check'),
      ),
    ).toEqual(Array(5).fill(true))
    for (const source of [
      'constructor("x")',
      'qty.toString()',
      'extra[code]',
      'a = 1',
      'a; b',
      '`a`',
      'a => a',
      '1 << 2',
      '',
      '1e999',
      'x'.repeat(2001),
      '('.repeat(2000),
    ]) {
      expect(() => compileExpression(source), source).toThrow(ExpressionError)
    }
  })

  it('names a value that is no number, and takes such a condition as false', () => {
    expect(() => compute('"abc" * 2')).toThrow('cannot be computed: "abc" is not a number')
    expect(holds('qty > 0', order, { qty: 'abc' })).toBe(false)
  })

  it('agrees with BigInt on any arithmetic of whole numbers', () => {
    const { term } = fc.letrec((tie) => ({
      term: fc.oneof(
        { maxDepth: 3 },
        fc.bigInt({ min: 0n, max: 10n ** 20n }).map((value) => [String(value), value]),
        fc
          .tuple(tie('term'), fc.constantFrom('+', '-', '*'), tie('term'))
          .map(([[left, a], operator, [right, b]]) => [
            `(${left} ${operator} ${right})`,
            { '+': a + b, '-': a - b, '*': a * b }[operator],
          ]),
      ),
    }))
    fc.assert(
      fc.property(term, ([source, value]) => compute(source) === String(value)),
      runs(300),
    )
  })

  it('answers any text with a value or a clear error', () => {
    const token = fc.constantFrom(
      'qty',
      'items',
      'due',
      'tags',
      'extra',
      '.',
      'amount',
      '(',
      ')',
      '[',
      ']',
      ',',
      '+',
      '-',
      '*',
      '/',
      '%',
      '?',
      ':',
      '!',
      '&&',
      '==',
      '<',
      '"a"',
      '1e308',
      '1e-999999',
      '0',
      'null',
      'sum',
      'round',
      'addDays',
      'min',
      'this',
      ' ',
    )
    fc.assert(
      fc.property(fc.array(token, { maxLength: 9 }), (tokens) => {
        try {
          compute(tokens.join(''))
        } catch (error) {
          expect(error.message).toMatch(/^(?:cannot be computed|must be)/)
        }
      }),
      runs(5000),
    )
  })
})

describe('the record validator', () => {
  it('reports every field by its path', () => {
    expect(
      validateRecord(
        order,
        {
          qty: 0,
          code: 'abc',
          discount: '1',
          due: '2024-02-30',
          items: [{ amount: 1 }, { parts: [{ weight: 'heavy' }] }],
        },
        model.find,
      ),
    ).toEqual({
      qty: 'Qty must be at least 1, not 0.',
      code: 'Code must match the pattern ^\\d+$, which "abc" does not.',
      due: 'Due must be a date such as 2025-03-31, not "2024-02-30".',
      reason: 'Reason is required.',
      'items.1.amount': 'Amount is required.',
      'items.1.parts.0.weight': 'Weight must be a number such as 1234.56, not "heavy".',
    })
    expect(validateRecord(order, { code: '1234' }, model.find)).toEqual({
      code: 'Code must have at most 3 characters, not 4.',
      items: 'Items needs at least one row.',
    })
    expect(validateRecord(order, { items: [{ amount: 0 }] }, model.find)).toEqual({})
  })
})
