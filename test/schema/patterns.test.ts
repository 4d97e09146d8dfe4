import fc from 'fast-check'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { holds } from '../../runtime/schema/expression/evaluate.ts'
import { lookupKey } from '../../runtime/schema/naming.ts'
import { readingsOfNumber } from '../../runtime/schema/spelling/numbers.ts'
import { checkValue } from '../../runtime/schema/validate-record.ts'
import { field } from '../support/doctypes.ts'
import { runs } from '../support/property.ts'

const TOO_COMPLEX = 'is too long or too repetitive to be checked against the pattern'

/** Whether a field with the pattern takes the value, or 'undecided'. */
function judge(pattern, value) {
  try {
    checkValue(field('code', 'Text', { pattern, multiple: Array.isArray(value) }), value)
    return true
  } catch (error) {
    if (error.message.startsWith('must match the pattern')) return false
    if (error.message.startsWith(TOO_COMPLEX)) return 'undecided'
    throw error
  }
}

describe('a pattern means what it means in JavaScript', () => {
  const TEXTS = [
    'a',
    'abc',
    'aA',
    'abab',
    'ab\nab',
    'ada@example.com',
    'Passw0rd!',
    '2025-03-31',
    'Ünï',
    'ſK',
    '😀',
    'a😀😀',
    ']',
    '\\',
    '/',
    '-',
    '\n',
    'a b',
    'abcdefghijj',
    '{1}',
    'abcdefghijklmnopqrstuvwxyz',
  ]

  it.each([
    String.raw`^\S+@\S+$`,
    String.raw`^(?=.*\d)(?=.*[A-Z])(?!.*\s).{8,}$`,
    String.raw`^(?<year>\d{4})(-)\d\d\2\d{2,2}?$`,
    String.raw`^(?!.*(.).*\1)[a-z]+$`,
    String.raw`^\p{Lu}\P{Lu}+$`,
    String.raw`^\u{1F600}$|^a\uD83D\uDE00{2}$`,
    String.raw`^\x61\u0062|^\cJ$|\0`,
    String.raw`^[\]\\(|[-]$|^\/$|\{1\}`,
    String.raw`^[^]$|[]`,
    String.raw`^(?<\u0061>ab)\k<a>$`,
    String.raw`\k<later>(?<later>b)`,
    String.raw`(.)(.)(.)(.)(.)(.)(.)(.)(.)(.)\10`,
    String.raw`(?<=\1(ab))$`,
    String.raw`^(?:(a)|b)*\1$`,
    String.raw`^(?:(?<x>a)|(?<x>😀))+\k<x>$`,
    String.raw`^(a)(?i:\1)$|^(?i:s(?-i:K))$`,
    String.raw`(?m:b$)(?s:.)(?m:^a)`,
    String.raw`^(?:.{0,1000}){0,2147483648}$`,
  ])('%s', (pattern) => {
    const native = new RegExp(pattern, 'u')
    expect(TEXTS.filter((text) => judge(pattern, text) !== native.test(text))).toEqual([])
  })

  it('for any pattern and any short text', () => {
    const character = fc.constantFrom('a', 'a', 'b', 'A', '.', '[ab]', '[^a]', '\\w', '\\s', '😀')
    const quantifier = fc.constantFrom(
      '',
      '',
      '*',
      '+',
      '?',
      '*?',
      '+?',
      '??',
      '{2}',
      '{0,2}',
      '{2,}',
      '{1,3}?',
      '{0}',
    )
    const opening = fc.constantFrom('(', '(', '(?:')
    const lookaround = fc.constantFrom('(?=', '(?!', '(?<=', '(?<!')
    const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''))
    const { choice } = fc.letrec((tie) => ({
      choice: fc
        .array(tie('sequence'), { minLength: 1, maxLength: 2 })
        .map((parts) => parts.join('|')),
      sequence: fc.array(tie('term'), { maxLength: 3 }).map((parts) => parts.join('')),
      term: fc.oneof(
        { maxDepth: 3 },
        joined(character, quantifier),
        joined(opening, tie('choice'), fc.constant(')'), quantifier),
        joined(opening, tie('choice'), fc.constant(')'), quantifier),
        joined(lookaround, tie('choice'), fc.constant(')')),
        fc.constantFrom('^', '$', '\\b', '\\B', '\\1', '\\2*'),
      ),
    }))
    const text = fc.string({
      unit: fc.constantFrom('a', 'a', 'b', 'A', '\n', '😀'),
      minLength: 1,
      maxLength: 6,
    })
    // V8 can let the flag of `(?i:…)` leak out of its group, so it gets flags for the whole pattern.
    const flagSet = fc.constantFrom('', '', 'i', 'ms')

    fc.assert(
      fc.property(choice, flagSet, fc.array(text, { minLength: 5 }), (body, flags, texts) => {
        // The groups at the end give each backreference something to name. The lazy start of the
        // second pattern keeps V8 from trying to match between the halves of a surrogate pair.
        for (const pattern of [`^(?:${body})$()()`, `^[^]*?(?:${body})()()`]) {
          const native = new RegExp(pattern, `u${flags}`)
          for (const value of texts) {
            const verdict = judge(`(?${flags}:${pattern})`, value)
            // A few random patterns are exponential enough to use up the steps on a short text.
            fc.pre(verdict !== 'undecided')
            expect(verdict).toBe(native.test(value))
          }
        }
      }),
      { ...runs(600), maxSkipsPerRun: 0.05 },
    )
  })
})

// JavaScript's own matcher would need minutes or hours for the values below.
describe('the time of a pattern is bounded', () => {
  it.each([
    [String.raw`^\S+@\S+$`, '@', 400_000, ' x'],
    [String.raw`\s+$`, ' ', 400_000, 'x'],
    ['^(a+)+$', 'a', 60, '!'],
    ['^(a|a)*$', 'a', 60, '!'],
    [String.raw`^(?=.*!)(\w+\s?)*$`, 'word ', 60, '!'],
  ])('%s refuses many of %j', (pattern, unit, count, end) => {
    expect(judge(pattern, unit.repeat(count) + end)).toBe(false)
  })

  it('finds a match that lies behind a hopeless alternative', () => {
    expect(judge('^(?:(a+)+b|a+)$', 'a'.repeat(60))).toBe(true)
  })

  it('takes two million characters that a plain pattern matches', () => {
    expect(judge('^[^<>]*$', 'a'.repeat(2_000_000))).toBe(true)
  })

  it('takes a long text on which a pattern is only slow', () => {
    expect(judge(String.raw`^(?!.*(.{20}).*\1)`, [...Array(200).keys()].join(' '))).toBe(true)
  })

  it.each([
    String.raw`^(a+)+\1$`,
    '^(?=(a+)+$)',
    '(?<=b(a+)+)!',
    '^(?:a{1,30}){1,30}$',
    `^${'(?:a|a)'.repeat(60)}$`,
  ])('says that it cannot judge a value by %s', (pattern) => {
    expect(judge(pattern, `${'a'.repeat(60)}!`)).toBe('undecided')
  })

  describe('when many values come at once', () => {
    const PATTERN = String.raw`^(?:(a+)+\1b|a+)$`

    it('gives the items of a list one budget', () => {
      expect(judge(PATTERN, Array(20_000).fill('a'.repeat(15)))).toBe('undecided')
    })

    it('stops granting extra steps', () => {
      const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now())
      onTestFinished(() => clock.mockRestore())
      const verdicts = Array.from({ length: 10_000 }, () => judge(PATTERN, 'a'.repeat(15)))
      expect(verdicts.at(-1)).toBe('undecided')
    })

    it('still judges an ordinary value', () => {
      judge(PATTERN, 'a'.repeat(60))
      expect(judge(PATTERN, 'aaaa')).toBe(true)
    })
  })
})

describe('our own handling of text is linear', () => {
  const marks = '\u0301\u0316'.repeat(2_000_000)

  it('reads no number in a long run of spaces', () => {
    expect(readingsOfNumber(`1${' '.repeat(5_000_000)}x`)['.']).toBeUndefined()
  })

  it('reads no number in a long run of combining marks', () => {
    expect(readingsOfNumber(`1${marks}`)['.']).toBeUndefined()
  })

  it('looks up a name with a long run of combining marks', () => {
    expect(lookupKey(`a${marks}`)).toHaveLength(marks.length + 1)
  })

  it.each([
    ['', false],
    ['1', true],
  ])('searches one long text for another, with %j in its middle', (middle, isFound) => {
    const zeros = '0'.repeat(1_000_000)
    const record = { whole: zeros.repeat(4) + middle + zeros, part: `${zeros}1${zeros}` }
    expect(holds('includes(whole, part)', { fields: [] }, record)).toBe(isFound)
  })
})
