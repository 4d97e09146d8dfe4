import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { computeFormula, holds } from '../../runtime/schema/expression/evaluate.ts'
import { parseJson } from '../../runtime/schema/json.ts'
import { doctype, field, modelOf, table } from '../support/doctypes.ts'
import { runs } from '../support/property.ts'

const model = modelOf(
  doctype('Order', [
    field('x', 'Decimal'),
    field('code'),
    field('extra', 'JSON'),
    table('items', 'line'),
  ]),
  doctype('Line', [field('amount', 'Decimal')]),
)
const order = model.find('order')

function compute(formula, fieldtype, record = {}, options = undefined) {
  return computeFormula({ fieldtype, options, formula }, order, record, model.find)
}

describe('a formula rounds once, at the end', () => {
  it.each([
    ['x / 12 * 6', '50.02'],
    ['-x / 12 * 6', '-50.02'],
    ['x / -12 * 6', '-50.02'],
    ['round(x / 12 * 6, 2)', '50.02'],
    ['avg(x, 0, 0) * 1.5', '50.02'],
    ['sum(x / 6, x / 6, x / 12, x / 12)', '50.02'],
    ['max(x / 12, 1) * 6', '50.02'],
    ['min(x / 12, 100) * 6', '50.02'],
    ['abs(-x / 12) * 6', '50.02'],
    ['floor(1 / 3 * 3)', '1.00'],
    ['ceil(2 / 3 * 3)', '2.00'],
    ['1 / 3 * 3 % 1', '0.00'],
    ['-1 / 1000', '0.00'],
  ])('%s is %s', (formula, result) => {
    expect(compute(formula, 'Currency', { x: '100.03' })).toBe(result)
  })

  it.each([
    '1 / 3 * 3 == 1',
    '1 / 3 * 3 >= 1',
    '1 / 3 > 0.333333333333333333333333333333',
    '1e-40 / 3',
    '[1].includes(1 / 3 * 3)',
    '[2 / 4, [1.0]] == [0.5, [1]]',
    '[1] != ["1"]',
    '1e250 + 1 > 1e250',
    'addDays("2025-01-01", 1 / 3 * 3) == "2025-01-02"',
  ])('%s holds', (condition) => {
    expect(holds(condition, order, {})).toBe(true)
  })
})

describe('a result with no scale', () => {
  it.each([
    ['2 / 3', 'Decimal', '0.666666666666666666666666666667'],
    ['1 / 8', 'Decimal', '0.125'],
    ['1.50 * 2', 'Decimal', '3'],
    ['1e-20 * 1e-20', 'Decimal', `0.${'0'.repeat(39)}1`],
    ['"=" + -1 / 3', 'Data', '=-0.333333333333333333333333333333'],
    ['100 * 10', 'Data', '1000'],
    ['1 / 3', 'Float', 1 / 3],
    ['1e-40 / 4 / 3 * 3', 'Float', 2.5e-41],
    ['1 / 3e20', 'Float', 1 / 3e20],
    ['[1 / 3, .5, 2.]', 'JSON', [1 / 3, 0.5, 2]],
  ])('%s as %s', (formula, fieldtype, result) => {
    expect(compute(formula, fieldtype)).toEqual(result)
  })

  it('is rounded to the longest number that a field takes', () => {
    expect(compute('x * x', 'Decimal', { x: `0.${'3'.repeat(900)}` })).toHaveLength(1000)
  })
})

describe('hostile numbers', () => {
  it('refuses a product that grows without end', () => {
    const formula = Array(900).fill('x').join('*')
    expect(() => compute(formula, 'Currency', { x: '9'.repeat(1000) })).toThrow('too many digits')
  })

  it.each(['1e999999999', '1e-999999999'])('refuses %s in a JSON field', (number) => {
    const extra = parseJson(`{ "size": ${number} }`)
    expect(() => compute('extra.size + 1', 'Data', { extra })).toThrow('too many digits')
  })

  it('finds ten million digits unequal to a number', () => {
    expect(holds('code != 7', order, { code: '7'.repeat(10_000_000) })).toBe(true)
  })

  it('sums 10,000 rows of every scale exactly', () => {
    const items = Array.from({ length: 10_000 }, (_, index) => ({
      amount: `${index < 5000 ? '' : '-'}7.${'1'.repeat(1 + (index % 500))}`,
    }))
    expect(compute('sum(1 / 3, items.amount) * 3', 'Decimal', { items })).toBe('1')
  })

  it('names a list that is used as a number', () => {
    expect(() => compute('[1 / 2] * 2', 'Decimal')).toThrow('["0.5"] is not a number')
  })
})

// The oracle keeps fractions in lowest terms, and builds every rounding on `floor`.
const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b))

function fraction(top, bottom = 1n) {
  const common = gcd(top, bottom)
  const divisor = bottom / common < 0n ? -common : common
  return { top: top / divisor, bottom: bottom / divisor }
}

const negate = (a) => fraction(-a.top, a.bottom)
const plus = (a, b) => fraction(a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom)
const minus = (a, b) => plus(a, negate(b))
const times = (a, b) => fraction(a.top * b.top, a.bottom * b.bottom)
const over = (a, b) => fraction(a.top * b.bottom, a.bottom * b.top)
const floor = (a) => fraction((a.top - (((a.top % a.bottom) + a.bottom) % a.bottom)) / a.bottom)
const mirrored = (a, apply) => (a.top < 0n ? negate(apply(negate(a))) : apply(a))
const isLess = (a, b) => minus(a, b).top < 0n
const ZERO = fraction(0n)
const ONE = fraction(1n)

function round(a, places) {
  const unit = fraction(1n, 10n ** BigInt(places))
  return mirrored(a, (size) => times(floor(plus(over(size, unit), fraction(1n, 2n))), unit))
}

function remainder(a, b) {
  return minus(a, times(b, mirrored(over(a, b), floor)))
}

const OPERATIONS = {
  '(A + B)': plus,
  '(A - B)': minus,
  '(A * B)': times,
  '(A / B ?? 0)': (a, b) => (b.top === 0n ? ZERO : over(a, b)),
  '(A / B * B)': (a, b) => (b.top === 0n ? ZERO : a),
  '(A % B ?? 0)': (a, b) => (b.top === 0n ? ZERO : remainder(a, b)),
  '(A < B ? 1 : 0)': (a, b) => (isLess(a, b) ? ONE : ZERO),
  '(A == B ? 1 : 0)': (a, b) => (minus(a, b).top === 0n ? ONE : ZERO),
  '(-A)': negate,
  'sum(A, B)': plus,
  'avg(A, B, 0)': (a, b) => over(plus(a, b), fraction(3n)),
  'min(A, B)': (a, b) => (isLess(a, b) ? a : b),
  'max(A, B)': (a, b) => (isLess(a, b) ? b : a),
  'abs(A)': (a) => (a.top < 0n ? negate(a) : a),
  'floor(A)': floor,
  'ceil(A)': (a) => negate(floor(negate(a))),
  'round(A, 1)': (a) => round(a, 1),
}

const literal = fc.tuple(fc.bigInt(0n, 2000n), fc.bigInt(0n, 3n)).map(([digits, places]) => ({
  source: `${digits}e-${places}`,
  value: fraction(digits, 10n ** places),
}))

function combine([template, a, b]) {
  return {
    source: template.replaceAll('A', a.source).replaceAll('B', b.source),
    value: OPERATIONS[template](a.value, b.value),
  }
}

const { term } = fc.letrec((tie) => ({
  term: fc.oneof({ maxDepth: 3 }, literal, { arbitrary: tie('operation'), weight: 5 }),
  operation: fc
    .tuple(fc.constantFrom(...Object.keys(OPERATIONS)), tie('term'), tie('term'))
    .map(combine),
}))

it('agrees with fractions of BigInts on any arithmetic', () => {
  fc.assert(
    fc.property(term, fc.integer({ min: 0, max: 35 }), ({ source, value }, scale) => {
      const text = compute(source, 'Decimal', {}, { precision: 200, scale })
      const result = fraction(BigInt(text.replace('.', '')), 10n ** BigInt(scale))
      expect(result).toEqual(round(value, scale))
    }),
    runs(3000),
  )
})
