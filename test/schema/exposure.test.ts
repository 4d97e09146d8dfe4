import { describe, expect, it } from 'vitest'
import { checkModel } from '../../runtime/schema/model/build.ts'
import { formatProblem } from '../../runtime/schema/model/problems.ts'
import { scanDoctypes } from '../../runtime/server/doctypes/scan.ts'
import { doctype, field, link, sourcesOf, table } from '../support/doctypes.ts'
import { ROOT } from '../support/files.ts'

const reads = (rest = {}) => ({ role: 'Clerk', can: ['read'], ...rest })
const int = (name, rest) => field(name, 'Int', rest)
const OWN = { createdBy: '$user.id' }

function warningsOf(...doctypes) {
  const { model, problems } = checkModel(sourcesOf(doctypes))
  expect(model).toBeDefined()
  return problems.map(formatProblem)
}

/** Each warning as "derived < source". */
function exposuresIn(...doctypes) {
  return warningsOf(...doctypes).map((warning) =>
    /read "(\w+)".*?from (?:\w+'s )?"([\w.]+)"/.exec(warning).slice(1).join(' < '),
  )
}

describe('a formula on the fields of its own record', () => {
  const wage = (...permissions) =>
    doctype(
      'Wage',
      [
        field('team'),
        int('pay'),
        int('yearly', { formula: 'pay * 12' }),
        int('bonus', { formula: 'yearly / 10' }),
      ],
      { permissions },
    )

  it('names the role, both fields and the remedy', () => {
    expect(warningsOf(wage(reads({ except: ['pay'] })))).toEqual([
      'Wage.json fields[2].formula: The role "Clerk" may read "yearly" of Wage, which is computed from "pay", ' +
        'but may not read that. Add "yearly", "bonus" to "except" in permissions[0] of Wage, or let the role ' +
        'read the source. If this is meant, write `yearly` in that rule\'s "description".',
    ])
  })

  it.each([
    ['a hidden formula in a chain', [reads({ except: ['pay', 'yearly'] })], ['bonus < yearly']],
    [
      'a source that is readable on fewer rows',
      [reads({ except: ['pay'] }), reads({ where: OWN })],
      ['yearly < pay'],
    ],
    [
      'a source that only another role reads',
      [reads({ except: ['pay'] }), reads({ role: 'Boss' })],
      ['yearly < pay'],
    ],
    [
      'a source that the role only writes',
      [reads({ except: ['pay'] }), reads({ can: ['update'] })],
      ['yearly < pay'],
    ],
    [
      'a description that has the name as a plain word',
      [reads({ except: ['pay'], description: 'yearly' })],
      ['yearly < pay'],
    ],
  ])('warns of %s', (_name, rules, exposures) => {
    expect(exposuresIn(wage(...rules))).toEqual(exposures)
  })

  it.each([
    ['no rules', []],
    ['a whole chain that is hidden', [reads({ except: ['pay', 'yearly', 'bonus'] })]],
    ['a rule that grants no reading', [reads({ can: ['create'], except: ['pay'] })]],
    ['rules that add up', [reads({ except: ['pay'] }), reads({ except: ['yearly', 'bonus'] })]],
    [
      'a source that is readable on more rows',
      [reads({ except: ['pay'], where: { ...OWN, team: 'A' } }), reads({ where: OWN })],
    ],
    [
      'rows that two rules cover together',
      [
        reads({ except: ['pay'], where: { team: ['A', 'B'] } }),
        reads({ where: { team: { equals: 'A' } } }),
        reads({ where: { OR: [{ team: 'B' }, { team: 'C' }] } }),
      ],
    ],
    ['an Administrator', [reads({ role: 'Administrator', except: ['pay'] })]],
    [
      "a field that the rule's description accepts",
      [reads({ except: ['pay'], description: 'May see `yearly`.' })],
    ],
  ])('says nothing of %s', (_name, rules) => {
    expect(exposuresIn(wage(...rules))).toEqual([])
  })
})

describe('child tables', () => {
  const order = (...permissions) =>
    doctype(
      'Order',
      [
        int('secret'),
        table('items', 'line'),
        int('total', { formula: 'sum(items.cost)' }),
        int('lines', { formula: 'items.length' }),
      ],
      { permissions },
    )
  const line = (...permissions) =>
    doctype(
      'Line',
      [
        link('order', 'order'),
        int('cost'),
        int('double', { formula: 'cost * 2' }),
        int('copy', { fetchFrom: 'order.secret' }),
      ],
      { permissions },
    )

  it.each([
    [
      'a hidden field of the rows',
      [reads({ except: ['items.cost'] })],
      [],
      ['total < items.cost', 'double < cost'],
    ],
    ['a hidden table', [reads({ except: ['items'] })], [], ['total < items.cost', 'lines < items']],
    [
      "a field that the child's rule hides",
      [reads()],
      [reads({ except: ['cost', 'double'] })],
      ['total < items.cost'],
    ],
    [
      "rows that the child's rule hides",
      [reads()],
      [reads({ where: { cost: { lt: 5 } } })],
      ['total < items.cost', 'lines < items'],
    ],
    ['a hidden field of the parent', [reads({ except: ['secret'] })], [], ['copy < secret']],
  ])('warn of %s', (_name, orderRules, lineRules, exposures) => {
    expect(exposuresIn(order(...orderRules), line(...lineRules))).toEqual(exposures)
  })

  it.each([
    ['rows that follow their parent', [reads({ where: OWN })], []],
    ['rows with no parent', [], [reads()]],
    [
      "a child's rule for another role",
      [reads()],
      [reads({ role: 'Boss', except: ['cost', 'double'] })],
    ],
    [
      'accepted fields',
      [reads({ except: ['items.cost'], description: 'Sees `total` and `items.double`.' })],
      [],
    ],
  ])('say nothing of %s', (_name, orderRules, lineRules) => {
    expect(exposuresIn(order(...orderRules), line(...lineRules))).toEqual([])
  })

  it("give the remedy as a path in the parent's rule", () => {
    const [warning] = warningsOf(order(reads({ except: ['items.cost', 'total'] })), line())
    expect(warning).toContain('Add "items.double" to "except" in permissions[0] of Order')
  })

  it('may form a tree', () => {
    const fields = [
      int('cost'),
      table('parts', 'part'),
      int('total', { formula: 'cost + sum(parts[0].cost)' }),
    ]
    const part = (rule) => doctype('Part', fields, { permissions: [rule] })
    expect(exposuresIn(part(reads({ where: OWN })))).toEqual([])
    expect(exposuresIn(part(reads({ except: ['parts.cost'] })))).toContain('total < parts.cost')
  })
})

describe('fetchFrom', () => {
  const product = (...permissions) => doctype('Product', [int('cost')], { permissions })
  const sale = (...permissions) =>
    doctype(
      'Sale',
      [
        link('product', 'product'),
        int('paid', { fetchFrom: 'product.cost' }),
        field('key', 'Data', { fetchFrom: 'product.id' }),
      ],
      { permissions },
    )

  it.each([
    ['a hidden field', [reads({ except: ['cost'] })], 'but may not read that'],
    ['a doctype that the role may not read', [], 'but may not read that'],
    [
      'a source that is readable on fewer rows',
      [reads({ where: OWN })],
      'but may read that on some rows only',
    ],
  ])('warns of %s', (_name, rules, words) => {
    const warnings = warningsOf(sale(reads({ where: OWN })), product(...rules))
    expect(warnings).toEqual([
      expect.stringContaining(`"paid" of Sale, which is copied from Product's "cost", ${words}`),
    ])
  })

  it.each([[{ product: OWN }], [{ 'product.createdBy': '$user.id', paid: { gt: 0 } }]])(
    'says nothing where the rule %j keeps to readable sources',
    (where) => {
      expect(warningsOf(sale(reads({ where })), product(reads({ where: OWN })))).toEqual([])
    },
  )

  it('warns of a copy of the key only if the link is hidden', () => {
    expect(exposuresIn(sale(reads({ except: ['product', 'paid'] })), product())).toEqual([
      'key < id',
    ])
  })

  it('knows that a rule on a child doctype opens no row that has a parent', () => {
    const shop = doctype('Shop', [table('products', 'product')])
    expect(exposuresIn(sale(reads()), product(reads()), shop)).toEqual(['paid < cost'])
  })
})

it('finds nothing in the samples', () => {
  expect(scanDoctypes([[`${ROOT}/doctypes`]], ROOT).problems.map(formatProblem)).toEqual([])
})
