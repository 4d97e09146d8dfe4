import fc from 'fast-check'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { createStorage } from 'unstorage'
import { createDatabase } from '../support/database.ts'
import { field } from '../support/doctypes.ts'
import { listOf, matches, sorted, targetOf, valueAt } from '../support/evaluator.ts'
import { runs } from '../support/property.ts'
import { startGuardedApi } from '../support/users.ts'
import {
  anyFilter,
  anyOrder,
  anyWorld,
  C_LOCALE,
  orderText,
  pathsOf,
  SHAPES,
  storeWorld,
  worldDoctypes,
} from '../support/world.ts'
import { oracleFor } from './oracle.ts'

const NAMES = Object.keys(SHAPES)
const ROLES = ['A', 'B', 'C']
const HIDEABLE = {
  region: ['name'],
  customer: ['name', 'credit', 'tags', 'region', 'parent'],
  order: ['name', 'qty', 'total', 'day', 'customer', 'lines', 'lines.qty', 'file'],
  line: ['name', 'qty'],
}
const BY_CLAIM = [
  { name: '$user.word' },
  { id: { in: '$user.ids' } },
  { NOT: [{ id: { in: '$user.ids' } }] },
]

const anyRule = (name) =>
  fc.record({
    role: fc.constantFrom(...ROLES),
    can: fc.constantFrom(['read'], ['read', 'update'], ['read'], ['update']),
    where: fc.oneof(fc.constant(undefined), anyFilter(name, 1), fc.constantFrom(...BY_CLAIM)),
    except: fc.subarray(HIDEABLE[name], { maxLength: Math.min(2, HIDEABLE[name].length) }),
  })
const anyPermissions = fc.record(
  Object.fromEntries(
    NAMES.map((name) => [
      name,
      fc.array(anyRule(name), name === 'line' ? { maxLength: 1 } : { minLength: 2, maxLength: 5 }),
    ]),
  ),
)
const anyUser = fc.record({
  roles: fc.subarray(ROLES, { minLength: 1 }),
  word: fc.constantFrom('a', 'ab', 'a_b'),
  ids: fc.array(fc.integer({ min: 1, max: 8 }), { maxLength: 6 }),
})
const anyQuery = fc.oneof(
  ...NAMES.slice(1).map((name) =>
    fc.record({
      name: fc.constant(name),
      filters: anyFilter(name),
      order: anyOrder(name).map((order) => order.slice(0, 2)),
      group: fc.constantFrom(...pathsOf(name, 1)),
    }),
  ),
)
const exactly = (length, item) => fc.array(item, { minLength: length, maxLength: length })

const tally = { shown: 0, hidden: 0, masked: 0, answered: 0, refused: 0, files: 0 }
const plain = ({ _id, _titles, createdAt, updatedAt, createdBy, file, lines, orders, ...row }) =>
  row
const idsOf = (rows) => rows.map((row) => row.id)

let db
beforeAll(async () => (db = await createDatabase(C_LOCALE)))
afterAll(() => db.drop())

async function checkRecords(caller, oracle, world, name) {
  const { seen, isKnown, isOpen } = oracle
  if (!isKnown(name)) {
    await expect(caller.list(name)).rejects.toMatchObject({ code: 'FORBIDDEN' })
    return expect(await caller.meta(name)).toBeNull()
  }
  const [ones, manys] = [SHAPES[name].one, SHAPES[name].many].map((links) =>
    Object.keys(links).filter((member) => isOpen(name, member)),
  )
  const list = await caller.list(name)
  expect(list.map(plain)).toEqual(seen[name])
  expect(
    (
      await (
        await caller.request(`_stonecrop/export?doctype=${name}&options={"format":"json"}`)
      ).json()
    ).map(plain),
  ).toEqual(seen[name])
  expect(list.map((row) => row._titles)).toEqual(
    seen[name].map((row) =>
      Object.fromEntries(
        ones.map((member) => {
          const target = targetOf(seen, name, row, member)
          return [member, target ? (target.name ?? String(target.id)) : null]
        }),
      ),
    ),
  )
  expect(
    (await caller.meta(name)).fields
      .map((each) => each.fieldname)
      .filter((member) => member in world[name][0])
      .sort(),
  ).toEqual(
    Object.keys(world[name][0])
      .filter((member) => isKnown(name, member))
      .sort(),
  )

  const options = JSON.stringify([...ones, ...manys])
  const records = await caller.query(
    `{ ${world[name].map(({ id }) => `r${id}: stonecropRecord(doctype: "${name}", id: "${id}", options: { includeNested: ${options} }) { data }`).join(' ')} }`,
  )
  for (const stored of world[name]) {
    const [{ data }, row] = [
      records[`r${stored.id}`],
      seen[name].find(({ id }) => id === stored.id),
    ]
    tally[row ? 'shown' : 'hidden']++
    tally.masked += Number(
      row !== undefined &&
        Object.keys(row).some((member) => row[member] === null && stored[member] !== null),
    )
    expect(data?.id).toBe(row?.id)
    for (const member of row ? ones : [])
      expect(data[member] && plain(data[member])).toEqual(targetOf(seen, name, row, member) ?? null)
    for (const member of row ? manys : [])
      expect(data[member].map(plain)).toEqual(listOf(seen, name, row, member))
  }
}

async function checkQuery(
  caller,
  { seen, isKnown, knowsFilter, knowsPath },
  { name, filters, order, group },
) {
  if (!isKnown(name)) return
  if (!knowsFilter(name, filters)) {
    tally.refused++
    return expect(caller.list(name, { filters })).rejects.toMatchObject({ code: 'VALIDATION' })
  }
  const rows = seen[name].filter((row) => matches(seen, name, row, filters))
  tally.answered++
  expect(await caller.count(name, { filters })).toBe(rows.length)

  const paging = (async () => {
    const ids = []
    for (let after; after !== null && ids.length < 99;) {
      const page = await caller.page(name, { filters, orderBy: orderText(order), limit: 3, after })
      ids.push(...idsOf(page.data))
      after = page.cursor
    }
    return ids
  })()
  if (order.every(({ path }) => knowsPath(name, path)))
    expect(await paging).toEqual(idsOf(sorted(seen, name, rows, order)))
  else await expect(paging).rejects.toMatchObject({ code: 'VALIDATION' })

  const grouping = caller.aggregate(name, { filters, groupBy: [group], metrics: ['count'] })
  if (!knowsPath(name, group)) return expect(grouping).rejects.toMatchObject({ code: 'VALIDATION' })
  const groups = Map.groupBy(
    sorted(seen, name, rows, [{ path: group }]),
    (row) => valueAt(seen, name, row, group)[0],
  )
  expect(await grouping).toEqual(
    [...groups].map(([value, members]) => ({ [group]: value, count: members.length })),
  )
}

async function checkTyped(caller, { seen, isKnown }, nodeIds) {
  const nodes = await caller.query(
    `{ ${nodeIds.map((id, index) => `n${index}: node(nodeId: "${id}") { ... on Order { id qty } }`).join(' ')} }`,
  )
  expect(Object.values(nodes).filter(Boolean)).toEqual(
    seen.order.map(({ id, qty = null }) => ({ id, qty })),
  )
  if (!isKnown('order'))
    return expect(caller.query('{ allOrders { totalCount } }')).rejects.toMatchObject({
      code: 'FORBIDDEN',
    })

  const { all, some } = await caller.query(`{
    all: allOrders(orderBy: [TOTAL_DESC, ID_DESC]) { totalCount nodes { id name total customerByCustomer { id credit ordersByCustomer { totalCount } } lineRecordsByOrder(orderBy: ID_ASC) { nodes { id qty } } } }
    some: allOrders(condition: { qty: 2 }, orderBy: ID_ASC) { nodes { id } }
  }`)
  expect(idsOf(some.nodes)).toEqual(idsOf(seen.order.filter((order) => order.qty === 2)))
  expect(all).toEqual({
    totalCount: seen.order.length,
    nodes: sorted(seen, 'order', seen.order, [{ path: 'total', descending: true }]).map((order) => {
      const customer = targetOf(seen, 'order', order, 'customer')
      return {
        id: order.id,
        name: order.name ?? null,
        total: order.total ?? null,
        customerByCustomer: customer
          ? {
              id: customer.id,
              credit: customer.credit ?? null,
              ordersByCustomer: { totalCount: listOf(seen, 'customer', customer, 'orders').length },
            }
          : null,
        lineRecordsByOrder: {
          nodes: listOf(seen, 'order', order, 'lines').map(({ id, qty = null }) => ({ id, qty })),
        },
      }
    }),
  })
}

async function checkSearchHistoryAndFiles(caller, { seen, isKnown, mayRead }, edits) {
  const hits = ['region', 'customer', 'order'].flatMap((name) =>
    seen[name]
      .filter((row) => /a/i.test(row.name ?? ''))
      .map((row) => `${name} ${row.id} ${row.name}`),
  )
  expect(
    (await caller.search('a')).map(({ doctype, id, title }) => `${doctype} ${id} ${title}`).sort(),
  ).toEqual(hits.sort())
  for (const { id, file, lineId } of edits) {
    const isShown = mayRead('order', 'file', id)
    tally.files += Number(isShown)
    expect((await caller.request(file.url)).status).toBe(isShown ? 200 : 404)
    if (!isKnown('order')) continue
    const [entry] = await caller.history('order', id)
    expect(
      entry &&
        Object.keys(entry.changes)
          .filter((member) => member !== 'lines')
          .sort(),
    ).toEqual(
      mayRead('order', 'id', id)
        ? ['file', 'qty'].filter((member) => mayRead('order', member, id))
        : undefined,
    )
    if (entry?.changes.lines) expect(mayRead('line', 'qty', lineId)).toBe(true)
  }
}

/** Gives some orders a file and a history. */
async function editOrders(api, world) {
  const edits = []
  for (const line of [...new Map(world.line.map((each) => [each.order, each])).values()].slice(
    0,
    4,
  )) {
    const file = await (await api.upload('scan', 'text')).json()
    await api.update('order', line.order, {
      file,
      qty: 7,
      lines: { update: [{ id: line.id, data: { qty: 7 } }] },
    })
    world.order[line.order - 1].qty = line.qty = 7
    edits.push({ id: line.order, file, lineId: line.id })
  }
  return edits
}

it('shows each caller, by every way of reading, just what a plain evaluator allows', async () => {
  await fc.assert(
    fc.asyncProperty(
      anyWorld,
      anyPermissions,
      exactly(4, anyUser),
      exactly(10, anyQuery),
      async (world, permissions, users, queries) => {
        const doctypes = worldDoctypes(
          Object.fromEntries(NAMES.map((name) => [name, { permissions: permissions[name] }])),
        )
        doctypes.find(({ name }) => name === 'order').fields.push(field('file', 'Attach'))
        await using api = await startGuardedApi(doctypes, { db, storage: createStorage() })
        await storeWorld(db, world)
        const edits = await editOrders(api, world)
        const nodeIds = (
          await api.query('{ allOrders(orderBy: ID_ASC) { nodes { nodeId } } }')
        ).allOrders.nodes.map((node) => node.nodeId)

        for (const { roles, ...claims } of users) {
          const [caller, oracle] = [
            api.by('someone', roles, claims),
            oracleFor(world, permissions, { roles, ...claims }),
          ]
          for (const name of NAMES) await checkRecords(caller, oracle, world, name)
          for (const query of queries) await checkQuery(caller, oracle, query)
          await checkTyped(caller, oracle, nodeIds)
          await checkSearchHistoryAndFiles(caller, oracle, edits)
        }
      },
    ),
    { ...runs(15), endOnFailure: true },
  )
  for (const [kind, count] of Object.entries(tally))
    expect(count, `cases of the kind "${kind}"`).toBeGreaterThan(10)
})
