import fc from 'fast-check'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { FIELD_TYPE_NAMES } from '../../runtime/schema/field-types/index.ts'
import { Locale } from '../../runtime/ui/locale/locale.ts'
import {
  fromClipboardText,
  toClipboardHtml,
  toClipboardText,
} from '../../runtime/ui/table/clipboard.ts'
import { runs } from '../support/property.ts'
import { SAMPLES } from '../support/samples.ts'

const TAGS = [
  'en-US',
  'en-GB',
  'en-IN',
  'de-DE',
  'de-CH',
  'fr-FR',
  'fr-CA',
  'sv-SE',
  'fi-FI',
  'pl-PL',
  'es-ES',
  'pt-BR',
  'ru-RU',
  'ar-EG',
  'fa-IR',
  'he-IL',
  'th-TH',
  'ja-JP',
  'ko-KR',
  'zh-TW',
]
const localeOf = (tag, zone = 'UTC') => new Locale(tag, zone, { yes: 'Yes', no: 'No' })

afterEach(() => vi.useRealTimers())

it.each([
  ['de-DE', 'Decimal', '3,9', '3.9'],
  ['de-DE', 'Decimal', '1.234,56', '1234.56'],
  ['de-DE', 'Decimal', '1.234', '1234'],
  ['de-DE', 'Decimal', '3.9', '3.9'],
  ['de-DE', 'Decimal', '0.125', '0.125'],
  ['de-DE', 'Currency', '-1.234,5 €', '-1234.50'],
  ['en-US', 'Decimal', '1.234', '1.234'],
  ['en-US', 'Decimal', '1,234', '1234'],
  ['en-US', 'Decimal', '1.234,56', '1234.56'],
  ['en-US', 'Currency', '($1,200.00)', '-1200.00'],
  ['fr-FR', 'Float', '1 234,5', 1234.5],
  ['de-CH', 'Int', '1’000', 1000],
  ['en-US', 'Decimal', '1,23,4.5.6', '1,23,4.5.6'],
  ['en-US', 'Int', '12 apples', '12 apples'],
  ['en-US', 'Date', '3/1/24', '2024-03-01'],
  ['de-DE', 'Date', '1.3.2024', '2024-03-01'],
  ['de-DE', 'Date', '2024-03-01', '2024-03-01'],
  ['de-DE', 'Date', '1. März 1999', '1999-03-01'],
  ['en-US', 'Date', 'Mar 1, 2024', '2024-03-01'],
  ['en-GB', 'Date', '30/02/2024', '30/02/2024'],
  ['en-US', 'Time', '2:05 pm', '14:05:00'],
  ['en-US', 'Time', '12am', '00:00:00'],
  ['de-DE', 'Time', '14.30', '14:30:00'],
  ['en-US', 'Duration', '1h 30m', 'PT1H30M'],
  ['de-DE', 'Duration', '1,5h', 'PT1H30M'],
  ['en-US', 'Duration', '1:45', 'PT1H45M'],
  ['en-US', 'Check', 'TRUE', true],
])('reads in %s the %s %j as %j', (tag, fieldtype, typed, value) => {
  expect(localeOf(tag).parse({ fieldtype }, typed)).toBe(value)
})

it('shows and reads an instant by the offset of its own day', () => {
  vi.setSystemTime('2025-01-15T12:00:00Z')
  const berlin = localeOf('en-GB', 'Europe/Berlin')
  expect(berlin.format({ fieldtype: 'Datetime' }, '2024-07-01T22:30:00Z')).toMatch(
    /^2 Jul 2024 0?0:30$/,
  )
  expect(berlin.parse({ fieldtype: 'Datetime' }, '1 July 14:00')).toBe('2025-07-01T12:00:00Z')
})

describe.each(TAGS)('in %s, the text to edit reads back as the same value', (tag) => {
  const locale = localeOf(tag, 'Asia/Kathmandu')
  const again = (spec, value) => locale.parse(spec, locale.format(spec, value, true))

  it('for the sample of each type', () => {
    const samples = SAMPLES.filter(({ fieldtype }) => fieldtype !== 'Attach')
    expect(
      FIELD_TYPE_NAMES.filter((name) => !samples.some(({ fieldtype }) => fieldtype === name)),
    ).toEqual(['Link', 'Doctype', 'Attach', 'Display'])
    for (const { good, ...spec } of samples)
      for (const value of good.map((pair) => pair.at(-1)))
        expect(again(spec, value), spec.fieldtype).toEqual(value)
  })

  it('for any decimal and any instant', () => {
    const decimal = fc
      .tuple(fc.bigInt({ min: -(10n ** 20n), max: 10n ** 20n }), fc.stringMatching(/^\d{1,6}$/))
      .map((parts) => parts.join('.'))
    const instant = fc
      .date({ min: new Date('1990-01-01'), max: new Date('2200-01-01'), noInvalidDate: true })
      .map((date) => `${date.toJSON().slice(0, 19)}Z`)
    fc.assert(
      fc.property(decimal, instant, (number, time) => {
        expect([
          again({ fieldtype: 'Decimal' }, number),
          locale.parse({ fieldtype: 'Decimal' }, locale.numbers.format(number)),
        ]).toEqual([number, number])
        expect(again({ fieldtype: 'Datetime' }, time)).toBe(time)
      }),
      runs(40),
    )
  })
})

describe('the clipboard', () => {
  it('reads what Excel writes', () => {
    expect(fromClipboardText('a\t"two\r\nlines"\t\r\n5" pot\t"say ""hi"""\tz\r\n')).toEqual([
      ['a', 'two\r\nlines', ''],
      ['5" pot', 'say "hi"', 'z'],
    ])
  })

  it('keeps text from running as a formula or as markup', () => {
    const cells = [
      [
        { text: '=1+1', isText: true },
        { text: '-5', isText: false },
        { text: '<b>', isText: true },
      ],
    ]
    expect([toClipboardText(cells), toClipboardHtml(cells)]).toEqual([
      "'=1+1\t-5\t<b>",
      expect.stringMatching(/>'=1\+1<.*<td>-5<.*&#60;b&#62;/),
    ])
  })

  it('reads back any block that it writes', () => {
    const text = fc.string({
      unit: fc.constantFrom('a', '"', '\t', '\n', '\r', "'", '=', ' '),
      maxLength: 5,
    })
    fc.assert(
      fc.property(
        fc.array(fc.array(text, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 3 }),
        (rows) => {
          expect(
            fromClipboardText(
              toClipboardText(
                rows.map((cells) => cells.map((cell) => ({ text: cell, isText: true }))),
              ),
            ),
          ).toEqual(rows)
        },
      ),
      runs(1000),
    )
  })
})
