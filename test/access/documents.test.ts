// Random valid GraphQL documents, made from the schema, as restricted callers.
import fc from 'fast-check'
import { getNamedType, isAbstractType, isLeafType, parse, validate } from 'postgraphile/graphql'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { registerOperationHooks, StonecropError } from '../../runtime/server/index.ts'
import { marksIn, startMarkedWorld } from '../support/marked-world.ts'
import { runs } from '../support/property.ts'

const LIMITS = { defaultPageSize: 3, maxPageSize: 5, totalRows: 40, graphqlDepth: 7, aliases: 12 }
/** A hook refuses this field, and all of its rows have this text. */
const HOOKED = { field: 'allShelves', text: 'Behind the hook' }
const NODE_IDS = [
  'query',
  ...[
    ['Wage', 1],
    ['Employee', 'boss'],
    ['Employee', 'ada'],
    ['Deal', 'theirs'],
  ].map((key) => Buffer.from(JSON.stringify(key)).toString('base64')),
]
const VARIABLES = { yes: 'Boolean!', no: 'Boolean = false', size: 'Int = 2' }
const ARGUMENTS = {
  first: ['1', '5', '6', '$size'],
  last: ['5', '50'],
  nodeId: NODE_IDS.map((id) => `"${id}"`),
  doctype: ['"Wage"', '"Employee"', '"Deal"'],
  'Int!': ['1'],
  'UUID!': ['"00000000-0000-4000-8000-000000000000"'],
  'String!': ['"boss"', '"ada"', '"theirs"'],
  '[String!]!': ['["count"]'],
}

let api, callers

/** Writes one document. `choose` picks from a list. */
class DocumentWriter {
  fragments = []

  constructor(schema, choose) {
    this.schema = schema
    this.choose = choose
  }

  maybe(text) {
    return this.choose(['', '', '', text])
  }

  directive() {
    return this.maybe(
      ` @${this.choose(['skip', 'include'])}(if: ${this.choose(['true', 'false', '$yes', '$no'])})`,
    )
  }

  argumentsOf({ args }) {
    const required = args.filter((arg) => String(arg.type).endsWith('!'))
    const size = args.some((arg) => arg.name === 'first')
      ? this.choose([[], [{ name: 'first' }], [{ name: 'first' }], [{ name: 'last' }]])
      : []
    const written = [...required, ...size].map(
      (arg) => `${arg.name}: ${this.choose(ARGUMENTS[arg.name] ?? ARGUMENTS[String(arg.type)])}`,
    )
    return written.length > 0 ? `(${written.join(', ')})` : ''
  }

  field(type, depth) {
    const alias = this.choose(['', 'a: ', 'a: ', 'b: '])
    const isRoot = type === this.schema.getQueryType()
    const kind = this.choose([
      'field',
      'field',
      'field',
      'typename',
      ...(isRoot ? ['schema', 'node', 'connection'] : []),
    ])
    if (kind === 'typename') return `${alias}__typename`
    if (kind === 'schema') return `${alias}__schema { types { name } }`
    const fields = Object.values(type.getFields())
    const wanted = {
      node: fields.filter(({ name }) => name === 'node'),
      connection: fields.filter(({ name }) => name.startsWith('all')),
      field: fields,
    }[kind]
    const field = this.choose(wanted)
    const inner = getNamedType(field.type)
    const head = `${alias}${field.name}${this.argumentsOf(field)}${this.directive()}`
    if (isLeafType(inner)) return head
    return inner.name.endsWith('Connection')
      ? `${head} { nodes ${this.selectionSet(getNamedType(inner.getFields().nodes.type), depth - 1)} }`
      : `${head} ${this.selectionSet(inner, depth - 1)}`
  }

  /** From an object type it goes to `Node`, and from there to any other, which is how a fragment that never applies is valid. */
  fragment(type, depth, hops) {
    const others = isAbstractType(type)
      ? [this.schema.getQueryType(), ...this.schema.getPossibleTypes(type)]
      : [...type.getInterfaces(), ...type.getInterfaces()]
    const condition = this.choose([type, ...others])
    const selections = this.selectionSet(condition, depth, hops + 1)
    if (this.choose([true, true, false]))
      return `... on ${condition.name}${this.directive()} ${selections}`
    const name = `f${this.fragments.length}`
    this.fragments.push(`fragment ${name} on ${condition.name} ${selections}`)
    return `...${name}${this.directive()}`
  }

  selectionSet(type, depth, hops = 0) {
    // Each value of a record is asked for, so that a row that gets out shows.
    const leaves =
      hops === 0 && !isAbstractType(type) && type !== this.schema.getQueryType()
        ? Object.values(type.getFields()).filter((field) => isLeafType(getNamedType(field.type)))
        : []
    const count = depth > 0 ? this.choose([1, 1, 2]) : 0
    const mayNest = hops < 3 ? [true, isAbstractType(type) || hops > 0, false] : [false]
    const selections = Array.from({ length: count }, () =>
      this.choose(mayNest) ? this.fragment(type, depth, hops) : this.field(type, depth),
    )
    const all = [...leaves.map(({ name }) => name), ...selections]
    return `{ ${all.join(' ') || '__typename'} }`
  }

  operation(name) {
    const root = this.schema.getQueryType()
    const selections = `{ ${this.field(root, 3)} ${this.maybe(this.field(root, 3))} ${this.fragment(root, 2, 0)} }`
    return { name, selections }
  }

  document() {
    const operations = this.choose([['One'], ['One'], ['One', 'Two']]).map((name) =>
      this.operation(name),
    )
    const used = new Set()
    const withFragments = (text) => {
      const names = [...text.matchAll(/\.\.\.f(\d+)/g)].map(([, index]) => Number(index))
      names.forEach((index) => used.add(index))
      return text + names.map((index) => withFragments(this.fragments[index])).join('')
    }
    const texts = operations.map(({ name, selections }) => {
      const whole = withFragments(selections)
      const variables = Object.entries(VARIABLES)
        .filter(([variable]) => whole.includes(`$${variable}`))
        .map(([variable, type]) => `$${variable}: ${type}`)
      return `query ${name}${variables.length > 0 ? `(${variables.join(', ')})` : ''} ${selections}`
    })
    return {
      query: [...texts, ...[...used].map((index) => this.fragments[index])].join('\n'),
      operationName: this.choose(operations).name,
    }
  }
}

/** The rows of the typed connections in an answer: in all, and in the longest. */
function measure(value, key) {
  if (typeof value !== 'object' || value === null) return { rows: 0, longest: 0 }
  const parts = Object.entries(value).map(([name, inner]) => measure(inner, name))
  const own = key === 'nodes' ? value.length : 0
  return {
    rows: parts.reduce((sum, part) => sum + part.rows, own),
    longest: Math.max(own, ...parts.map((part) => part.longest)),
  }
}

beforeAll(async () => {
  registerOperationHooks(HOOKED.field, {
    beforeQuery: () => Promise.reject(new StonecropError('FORBIDDEN', 'Not this one.')),
  })
  const everyone = ['Guest', 'Staff', 'Temp'].map((role) => ({ role, can: ['read'] }))
  const extra = [
    { name: 'Shelf', fields: [{ fieldname: 'text', fieldtype: 'Data' }], permissions: everyone },
    {
      name: 'Box',
      fields: [
        { fieldname: 'id', fieldtype: 'Int' },
        { fieldname: 'parent', fieldtype: 'Link', options: 'box' },
      ],
      permissions: everyone,
    },
  ]
  ;({ api, callers } = await startMarkedWorld({ limits: LIMITS }, extra))
  await api.create('Shelf', { text: HOOKED.text })
  await api.db.sql('insert into box (id, parent) select n, n / 8 + 1 from generate_series(1, 80) n')
})
afterAll(() => api.close())

it('gives no restricted caller a mark, the schema, a hooked field or more than the limits allow', async () => {
  const seen = { answered: 0, refused: 0 }
  await fc.assert(
    fc.asyncProperty(fc.infiniteStream(fc.noBias(fc.nat(9999))), async (numbers) => {
      const choose = (list) => list[numbers.next().value % list.length]
      const request = new DocumentWriter(api.schema, choose).document()
      fc.pre(validate(api.schema, parse(request.query)).length === 0)
      const variables = {
        yes: choose([true, true, false]),
        ...choose([{}, { size: 5 }, { size: 60 }, { size: null }, { no: true }]),
      }

      for (const caller of [callers['a Guest'], callers.staff]) {
        const text = await (await caller.post({ ...request, variables })).text()
        const { data, errors = [] } = JSON.parse(text)
        const { rows, longest } = measure(data)
        expect(marksIn(text), request.query).toEqual([])
        expect(text, request.query).not.toContain('"types"')
        expect(text, request.query).not.toContain(HOOKED.text)
        expect(rows, request.query).toBeLessThanOrEqual(LIMITS.totalRows)
        expect(longest, request.query).toBeLessThanOrEqual(LIMITS.maxPageSize)
        expect(
          errors.filter((error) => error.extensions?.code === 'INTERNAL'),
          request.query,
        ).toEqual([])
        seen[data ? 'answered' : 'refused']++
      }
    }),
    { ...runs(800), endOnFailure: true },
  )
  // A writer whose documents were all refused, or none, would show nothing.
  expect(seen.answered).toBeGreaterThan(seen.refused / 10)
  expect(seen.refused).toBeGreaterThan(seen.answered / 10)
})
