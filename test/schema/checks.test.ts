import { describe, expect, it } from 'vitest'
import { checkModel } from '../../runtime/schema/model/build.ts'
import { formatProblem } from '../../runtime/schema/model/problems.ts'
import { doctype, field, link, modelOf, sourcesOf, table } from '../support/doctypes.ts'

const CUSTOMER = doctype('Customer', [field('name')])
const one = (fields, rest) => [doctype('Order', fields, rest), CUSTOMER]
const flow = (workflow) => one([], { workflow })

describe('checks across files', () => {
  it.each([
    [
      one([link('buyer', 'custmer')]),
      'Order.json fields[0].options: There is no doctype "custmer". Did you mean "customer"?',
    ],
    [one([field('buyer', 'Link')]), 'fields[0]: A Link field needs its target'],
    [
      one([], { links: { notes: { target: 'note', cardinality: 'noneOrMany' } } }),
      'links.notes.target: There is no doctype "note"',
    ],
    [
      one([], { slug: 'Customer' }),
      'Customer.json name: The name "Customer" is already the name or slug of the doctype in Order.json',
    ],
    [one([field('a'), field('a', 'Int')]), 'fields[1].fieldname: The field "a" is declared twice'],
    [one([field('unitPrice'), field('unit_price')]), 'would share the column "unit_price"'],
    [one([field('a.b')]), '"a.b" cannot be a fieldname'],
    [one([], { tableName: 'customer' }), 'The table "customer" also belongs to Order.json'],
    [one([], { slug: 'graphql' }), 'The route /graphql collides'],
    [one([], { slug: 'customer/new' }), 'The route /customer/new collides with /customer/:id'],
    [one([], { slug: 'a b?' }), 'cannot be a path'],
    [
      one([field('code')], { primaryKey: 'cod' }),
      'primaryKey: Order has no field "cod". Did you mean "code"?',
    ],
    [
      one([field('code')], { titleField: 'cde' }),
      'titleField: Order has no field "cde". Did you mean "code"?',
    ],
    [
      one([link('buyer', 'customer')], { defaultOrder: 'buyer.nam_DESC' }),
      'Customer has no field "nam". Did you mean "name"?',
    ],
    [
      one([field('code')], { indexes: [['code', 'other']] }),
      'indexes[0]: Order has no field "other"',
    ],
    [one([], { permissions: [{ role: 'Clerk', can: ['updat'] }] }), 'Did you mean "update"?'],
    [
      one([field('a')], { layout: { tabs: [{ label: 'Main', sections: [{ fields: ['b'] }] }] } }),
      'layout.tabs[0].sections[0].fields[0]',
    ],
    [
      flow({ states: ['Draft'], actions: { go: { nextState: 'Drat' } } }),
      'workflow.actions.go.nextState: There is no state "Drat". Did you mean "Draft"?',
    ],
    [
      flow({ states: ['Draft'], lockedStates: ['Done'] }),
      'workflow.lockedStates[0]: There is no state "Done"',
    ],
    [
      flow({ initial: 'draft', states: { draft: { on: { GO: 'dne' } }, done: {} } }),
      'workflow.states.draft.on.GO: There is no state "dne". Did you mean "done"?',
    ],
    [
      flow({ states: { draft: { on: { GO: { target: 'draft', guard: 'isReady' } } } } }),
      'Guards are code',
    ],
    [
      one([field('a', 'Int', { formula: 'b + 1' }), field('b', 'Int', { formula: 'a' })]),
      'computed from each other: a → b → a',
    ],
    [
      one([field('qty', 'Int'), field('a', 'Int', { formula: 'qtty * 2' })]),
      'fields[1].formula: Order has no field "qtty". Did you mean "qty"?',
    ],
    [
      one([field('a', 'Int', { formula: 'sun(1)' })]),
      'there is no function "sun". Did you mean "sum"?',
    ],
    [
      one([field('a', 'Int', { visibleWhen: 'a = 1' })]),
      'fields[0].visibleWhen: "a = 1" cannot be read',
    ],
    [
      one([link('buyer', 'customer'), field('a', 'Data', { formula: 'buyer.name' })]),
      '"fetchFrom": "buyer.name"',
    ],
    [
      one([link('buyer', 'customer'), field('a', 'Data', { fetchFrom: 'buyer.nme' })]),
      'Did you mean "name"?',
    ],
    [one([field('a', 'Data', { series: 'A-{YYYY}' })]), 'exactly one counter'],
    [
      one([field('a', 'Int', { default: 'x' })]),
      'fields[0].default: It must be a whole number, not "x"',
    ],
    [one([field('a', 'Int', { default: 0, min: 1 })]), 'It must be at least 1'],
    [one([field('a', 'Data', { pattern: '(' })]), 'fields[0].pattern: Invalid regular expression'],
    [one([field('a', 'Display', { unique: true })]), 'has no column'],
    [
      [doctype('A', [], { inherits: 'b' }), doctype('B', [], { inherits: 'a' })],
      'Inheritance goes in a circle: A → B → A',
    ],
    [[doctype('A', [link('id', 'b')]), doctype('B', [link('id', 'a')])], 'leads back to itself'],
    [
      [
        doctype('A', [field('x'), field('y')], { primaryKey: ['x', 'y'] }),
        doctype('B', [link('a', 'a')]),
      ],
      'needs one field for each part',
    ],
    [
      [doctype('A', [table('rows', 'b')]), doctype('B', [link('from', 'a'), link('to', 'a')])],
      'Name one in "backlink"',
    ],
  ])('refuses case %#', (doctypes, message) => {
    const { model, problems } = checkModel(sourcesOf(doctypes))
    expect(problems.map(formatProblem).join('\n')).toContain(message)
    expect(model).toBeUndefined()
  })

  it('only warns of an unknown key', () => {
    const { model, problems } = checkModel(
      sourcesOf([doctype('A', [field('a', 'Data', { requred: true })], { titelField: 'a' })]),
    )
    expect(problems.map(formatProblem)).toEqual([
      'A.json fields[0].requred: Unknown key "requred". Did you mean "required"?',
      'A.json titelField: Unknown key "titelField". Did you mean "titleField"?',
    ])
    expect(model.doctypes).toHaveLength(1)
  })

  it('does not blame a file for linking to one that has errors of its own', () => {
    expect(
      checkModel(sourcesOf([doctype('A', [link('b', 'b')]), doctype('B', [{}])])).problems.map(
        (problem) => problem.file,
      ),
    ).toEqual(['B.json', 'B.json'])
  })
})

describe('the model', () => {
  it('finds a doctype in any casing, and cannot be changed', () => {
    const model = modelOf(doctype('Sales Order', []), doctype('User', [], { slug: 'person/:id' }))
    expect(
      ['SalesOrder', 'sales-order', 'SALES_ORDER', 'person/:id', 'other'].map(
        (name) => model.find(name)?.name,
      ),
    ).toEqual(['Sales Order', 'Sales Order', 'Sales Order', 'User', undefined])
    expect(() => model.doctypes[0].fields.pop()).toThrow(TypeError)
  })

  it('inherits fields, links and the workflow through any number of steps, and lets an heir override them', () => {
    const { fields, links, workflow, tableName } = modelOf(
      { name: 'Rush Order', inherits: 'order' },
      doctype('Order', [field('note', 'Text', { required: true }), link('buyer', 'customer')], {
        inherits: 'Document',
      }),
      doctype('Document', [field('note', 'Text', { help: 'Anything' }), table('tags', 'tag')], {
        tableName: 'documents',
        workflow: { states: ['Open'] },
      }),
      doctype('Tag', []),
      CUSTOMER,
    ).find('rush order')
    expect(fields.filter((each) => !each.implicit)).toMatchObject([
      { fieldname: 'note', help: 'Anything', required: true },
      { fieldname: 'tags' },
      { fieldname: 'buyer' },
    ])
    expect(links).toMatchObject([
      { name: 'tags', targetFields: ['rush_order_id'] },
      { name: 'buyer' },
    ])
    expect([workflow.initial, tableName]).toEqual(['Open', 'rush_order'])
  })

  it('reads an XState config as states and actions', () => {
    const workflow = {
      id: 'task',
      initial: 'draft',
      states: {
        draft: { on: { SUBMIT: 'pending' } },
        pending: { on: { APPROVE: { target: 'done' }, SUBMIT: 'done' } },
        done: { type: 'final' },
      },
    }
    expect(modelOf(doctype('Task', [], { workflow })).find('task').workflow).toMatchObject({
      states: ['draft', 'pending', 'done'],
      actions: {
        SUBMIT: { label: 'Submit', transitions: { draft: 'pending', pending: 'done' } },
        APPROVE: { allowedStates: ['pending'] },
      },
    })
  })

  it('takes a backlink that names the link in the other direction', () => {
    const model = modelOf(
      doctype('Recipe', [], {
        links: {
          tasks: { target: 'step', cardinality: 'noneOrMany', backlink: 'recipe' },
          supersededBy: { target: 'recipe', cardinality: 'atMostOne' },
        },
      }),
      doctype('Step', [], {
        links: { recipe: { target: 'recipe', cardinality: 'one', backlink: 'tasks' } },
      }),
    )
    expect(model.find('recipe').links).toMatchObject([
      { direction: 'back', targetFields: ['recipe'] },
      { direction: 'forward', sourceFields: ['supersededBy'] },
    ])
    expect(model.find('step').fields.find((each) => each.fieldname === 'recipe')).toMatchObject({
      fieldtype: 'Link',
      required: true,
    })
  })
})
