/** Walks the table of keys, so a new key that names fields is tested without a line here. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { META } from '../../runtime/client/documents.ts'
import { validateDoctype } from '../../runtime/schema/definitions/validate.ts'
import { JsonText } from '../../runtime/schema/editing/json-text.ts'
import { forgetField, renameBacklink, renamePath } from '../../runtime/schema/editing/rename.ts'
import { BROWSER_KEYS, keysOf } from '../../runtime/schema/keys/table.ts'
import { checkModel } from '../../runtime/schema/model/build.ts'
import { doctype, field, link, sourcesOf, table } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'

/**
 * For each kind of reference, values that name one field. A value is listed under the link whose
 * target has that field, or under `own` for a field of the doctype itself.
 */
const SAMPLES = {
  column: { own: (name) => name },
  member: { own: (name) => name },
  order: { own: (name) => `${name}_DESC`, product: (name) => `note,product.${name}_ASC` },
  expression: { own: (name) => `${name} == 'x'`, items: (name) => `count(items.${name}) > 0` },
  path: { product: (name) => `product.${name}` },
  filter: {
    own: (name) => ({ OR: [{ [name]: 'x' }] }),
    items: (name) => ({ items: { some: { [name]: 'x' } } }),
  },
  primaryKey: { own: (name) => name },
  searchFields: { own: (name) => name },
  indexFields: { own: (name) => `${name}_DESC` },
  triggers: {
    own: (name) => ({ [name]: ['notify'] }),
    items: (name) => ({ [`items.*.${name}`]: ['notify'] }),
  },
  except: { own: (name) => name, items: (name) => `items.${name}` },
  linkFieldname: { own: (name) => name },
  backlink: { product: (name) => name },
}

/** These kinds name the fields of keys, which the model may add and which no rule can hide alone. */
const KEY_KINDS = ['primaryKey', 'linkFieldname', 'backlink']

const HIDES_SECRET = { role: 'Clerk', can: ['read', 'send'], except: ['secret', 'items.secret'] }

/** A doctype that has every part. The samples go into the first part of each list or map. */
const ORDER = doctype(
  'Order',
  [
    field('note', 'Data', {
      options: {},
      buttons: [{ action: 'clear' }],
      fetch: { method: 'lazy' },
    }),
    field('secret'),
    link('product', 'product'),
    table('items', 'item'),
  ],
  {
    links: { product: { target: 'product', cardinality: 'atMostOne', fetch: { method: 'lazy' } } },
    workflow: { states: ['Draft', 'Sent'], actions: { send: { nextState: 'Sent' } } },
    layout: { sections: [{ fields: [] }], tabs: [{ label: 'More', sections: [{ fields: [] }] }] },
    indexes: [{ fields: ['note'] }],
    permissions: [{ role: 'Manager', can: ['read'] }, HIDES_SECRET],
  },
)
const LINKED = [
  doctype('Item', [field('qty', 'Int'), field('secret')]),
  doctype('Product', [field('name'), field('secret')], {
    permissions: [{ role: 'Clerk', can: ['read'], except: ['secret'] }],
  }),
]

/** Every key of a part that names fields, with its path in `ORDER`. */
function findNamingKeys(part, data, path = []) {
  if (!data) throw new Error(`Give ORDER a value at ${path.join('.')}.`)
  return Object.entries(keysOf(part)).flatMap(([key, naming]) => {
    const keyPath = [...path, key]
    if (naming === 'nothing') return []
    if (typeof naming === 'string') return [{ kind: naming, path: keyPath }]
    if (naming.inside) return findNamingKeys(naming.inside, data[key], keyPath)
    const first = Array.isArray(data[key]) ? 0 : Object.keys(data[key] ?? {})[0]
    return findNamingKeys(naming.insideEach, data[key]?.[first], [...keyPath, first])
  })
}

const edited = (data) => new JsonText(JSON.stringify(data))

/** `ORDER` with a sample at `path`, alone or in a list, as the key takes it. */
function orderWith(path, sample) {
  const forms = [sample, [sample]].map((value) => edited(ORDER).set(path, value).get([]))
  return forms.find((form) => validateDoctype(form).success)
}

const CASES = findNamingKeys('doctype', ORDER).flatMap(({ kind, path }) =>
  Object.entries(SAMPLES[kind]).map(([holder, sampleFor]) => ({
    title: `${path.join('.')} (${holder})`,
    kind,
    path,
    holder,
    naming: (name) => orderWith(path, sampleFor(name)),
  })),
)
const casesWithout = (kinds) => CASES.filter(({ kind }) => !kinds.includes(kind))
const valueAt = (data, path) => edited(data).get(path)

describe('a rename', () => {
  it.each(casesWithout(['backlink']))('reaches $title', ({ path, holder, naming }) => {
    const json = edited(naming('secret'))
    const prefix = holder === 'own' ? '' : `${holder}.`
    renamePath(json, `${prefix}secret`, `${prefix}renamed`)
    expect(json.get(path)).toEqual(valueAt(naming('renamed'), path))
  })

  const backlinks = CASES.filter(({ kind }) => kind === 'backlink')
  it.each(backlinks)('in the linked doctype reaches $title', ({ path, naming }) => {
    const json = edited(naming('secret'))
    renameBacklink(json, path[0] === 'links' ? 'product' : 'note', 'secret', 'renamed')
    expect(json.get(path)).toEqual(valueAt(naming('renamed'), path))
  })

  it("of a Link field takes the field's entry in links along", () => {
    const json = edited(ORDER)
    renamePath(json, 'product', 'article')
    expect(json.get(['links'])).toEqual({ article: ORDER.links.product })
  })
})

describe('a removed field', () => {
  const problemsOf = (order) => checkModel(sourcesOf([order, ...LINKED])).problems
  const checked = casesWithout([...KEY_KINDS, 'triggers'])

  it.each(checked)('is reported in $title', ({ naming }) => {
    const messages = problemsOf(naming('gone')).map((problem) => problem.message)
    expect(messages).toEqual([expect.stringContaining('has no field "gone"')])
  })

  const forgotten = CASES.filter(
    ({ kind, holder }) =>
      holder === 'own' && ['column', 'member', 'searchFields', 'except'].includes(kind),
  )
  it.each(forgotten)('is taken out of $title', ({ naming }) => {
    const json = edited(naming('gone'))
    forgetField(json, 'gone')
    expect(json.text).not.toContain('gone')
  })
})

describe("a caller's metadata", () => {
  const cases = casesWithout(KEY_KINDS).map((each, index) => ({ ...each, name: `Order ${index}` }))
  let api, clerk
  const metaOf = async (caller, name) => (await caller.query(META, { doctype: name })).result

  beforeAll(async () => {
    const orders = cases.map(({ name, naming }) => ({ ...naming('secret'), name }))
    const copying = doctype(
      'Copying',
      [link('product', 'product'), field('copy', 'Data', { fetchFrom: 'product.secret' })],
      { permissions: [{ role: 'Clerk', can: ['read'] }] },
    )
    api = await startGuardedApi([...orders, copying, ...LINKED])
    clerk = api.by('cy', 'Clerk')
  })
  afterAll(() => api.close())

  it('has each key that reaches browsers', async () => {
    expect(Object.keys(await metaOf(clerk, 'Product'))).toEqual(
      expect.arrayContaining(BROWSER_KEYS),
    )
  })

  it.each(cases)('does not name a hidden field through $title', async ({ name }) => {
    const meta = await metaOf(clerk, name)
    expect(meta.name).toBe(name)
    expect(JSON.stringify(meta)).not.toContain('secret')
  })

  it('still says that a field is copied, if only its source is hidden', async () => {
    const { fields } = await metaOf(clerk, 'Copying')
    expect(fields.find(({ fieldname }) => fieldname === 'copy').fetchFrom).toBe('product')
  })
})
