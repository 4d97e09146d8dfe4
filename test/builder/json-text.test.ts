import fc from 'fast-check'
import { parse } from 'jsonc-parser'
import { describe, expect, it } from 'vitest'
import { JsonText } from '../../runtime/schema/editing/json-text.ts'
import { renamePath, renameState } from '../../runtime/schema/editing/rename.ts'
import { runs } from '../support/property.ts'

const FILE = `// Orders
{
\t"x-team": {"owner":"ops"},
\t"fields": [
\t\t// First
\t\t{"fieldname":"qty", "min": 1.50}, // Never zero
\t\t{ "fieldname": "memo" },
\t],
}`.replaceAll('\n', '\r\n')

describe('an edit of a file', () => {
  it.each([
    [
      'sets a value',
      (json) => json.set(['fields', 1, 'fieldname'], 'note'),
      FILE.replace('"memo"', '"note"'),
    ],
    [
      'adds a key',
      (json) => json.set(['fields', 1, 'required'], true),
      FILE.replace('"memo"', '"memo", "required": true'),
    ],
    [
      'adds an entry',
      (json) => json.set(['fields', 2], { fieldname: 'due' }),
      FILE.replace('"memo" },', '"memo" },\r\n\t\t{ "fieldname": "due" },'),
    ],
    [
      'moves an entry with its comments',
      (json) => json.move(['fields'], 0, 1),
      FILE.replace(/(\r\n\t\t\/\/ First.*zero)(.*"memo" \},)/s, '$2$1'),
    ],
    ['sets what is there', (json) => json.set(['fields', 0, 'min'], 1.5), FILE],
    ['adds and removes', (json) => json.set(['label'], 'A').set(['label'], undefined), FILE],
  ])('%s, and leaves the rest as it was written', (_name, edit, expected) => {
    expect(edit(new JsonText(FILE)).text).toBe(expected)
  })

  const GAPS = ['', ' ', '\n  ', '\r\n\t', ' /* a, ] */ ', ' // b, }\n']
  const key = fc.constantFrom('a', 'b', 'fields', 'workflow', 'c"//')
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(1, null, 'x', '// ,'),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    ),
  }))
  const containersOf = (data, path = []) =>
    typeof data === 'object' && data
      ? [
          [path, data],
          ...Object.entries(data).flatMap(([name, inner]) =>
            containersOf(inner, [...path, Array.isArray(data) ? Number(name) : name]),
          ),
        ]
      : []

  function write(data, next) {
    if (typeof data !== 'object' || !data) return JSON.stringify(data)
    const gap = () => GAPS[next() % GAPS.length]
    const members = Object.entries(data).map(
      ([name, inner]) =>
        gap() +
        (Array.isArray(data) ? '' : `${JSON.stringify(name)}:${gap()}`) +
        write(inner, next) +
        gap(),
    )
    const inner = members.join(',') + (members.length > 0 && next() % 2 ? ',' : '') + gap()
    return Array.isArray(data) ? `[${inner}]` : `{${inner}}`
  }

  it('gives the same data as the edit of the parsed file, in any spacing, and loses a comment only with its member', () => {
    fc.assert(
      fc.property(
        fc.dictionary(key, value, { noNullPrototype: true }),
        fc.infiniteStream(fc.nat(999)),
        fc.array(fc.tuple(fc.constantFrom('add', 'move', 'remove'), value), { maxLength: 6 }),
        (given, numbers, edits) => {
          const [data, next] = [structuredClone(given), () => numbers.next().value]
          const json = new JsonText(write(data, next))
          for (const [kind, added] of edits) {
            const comments = json.text.match(/\/\* a|\/\/ b/g)?.length
            const [path, container] = containersOf(data).at(next() % containersOf(data).length)
            const [isList, names] = [Array.isArray(container), Object.keys(container)]
            const [from, to] = [next() % names.length, next() % names.length]
            if (kind === 'remove' && names.length > 0) {
              json.set([...path, isList ? from : names[from]], undefined)
              if (isList) container.splice(from, 1)
              else Reflect.deleteProperty(container, names[from])
            } else if (kind === 'move' && isList && names.length > 0) {
              json.move(path, from, to)
              container.splice(to, 0, ...container.splice(from, 1))
            } else {
              const name = isList ? names.length : `new${json.text.length}-${next()}`
              json.set([...path, name], (container[name] = structuredClone(added)))
            }
            const errors = []
            expect(
              [JSON.stringify(parse(json.text, errors, { allowTrailingComma: true })), errors],
              json.text,
            ).toEqual([JSON.stringify(data), []])
            if (kind !== 'remove') expect(json.text.match(/\/\* a|\/\/ b/g)?.length).toBe(comments)
          }
        },
      ),
      runs(400),
    )
  })
})

describe('a rename', () => {
  const order = (sum, state) => ({
    titleField: sum,
    defaultOrder: `${sum}_DESC,summary`,
    indexes: [[sum, 'summary']],
    fields: [
      {
        fieldname: 'a',
        formula: `sum(items.sum) + ${sum} + summary`,
        visibleWhen: `status == 'sum' && ${sum} > 1`,
      },
    ],
    layout: { tabs: [{ sections: [{ fields: ['summary', sum] }] }] },
    workflow: {
      states: [state, 'Done'],
      actions: { finish: { allowedStates: [state], condition: `${sum} > 0`, label: 'Open' } },
    },
    permissions: [
      {
        role: 'sum',
        where: { OR: [{ [sum]: { gt: 1 } }, { customer: { sum: 1 } }] },
        except: [sum, 'items.sum'],
      },
    ],
  })

  it('is followed wherever the field or the state is meant, and nowhere else', () => {
    const json = new JsonText(JSON.stringify(order('sum', 'Open')))
    renamePath(json, 'sum', 'total')
    renameState(json, 'Open', 'New')
    expect(json.get([])).toEqual(order('total', 'New'))
  })
})
