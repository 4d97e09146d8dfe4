import fc from 'fast-check'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { matches, sorted, valueAt } from '../support/evaluator.ts'
import { runs } from '../support/property.ts'
import {
  anyFilter,
  anyOrder,
  anyWorld,
  C_LOCALE,
  orderText,
  pathsOf,
  storeWorld,
  worldDoctypes,
} from '../support/world.ts'

let db, api
beforeAll(
  async () =>
    (api = await startApi(worldDoctypes(), { db: (db = await createDatabase(C_LOCALE)) })),
)
afterAll(() => api.close().finally(db.drop))

const anyQuery = fc.oneof(
  ...['customer', 'order', 'line'].map((name) =>
    fc.record({
      name: fc.constant(name),
      filters: fc.oneof(
        { weight: 4, arbitrary: anyFilter(name) },
        { weight: 1, arbitrary: fc.constant({}) },
      ),
      order: anyOrder(name),
      limit: fc.integer({ min: 1, max: 7 }),
      offset: fc.nat(4),
      group: fc.constantFrom(...pathsOf(name)),
    }),
  ),
)

it('filters, orders, pages, counts and groups as plain arrays do', async () => {
  const sizes = new Set()
  await fc.assert(
    fc.asyncProperty(
      anyWorld,
      fc.array(anyQuery, { minLength: 25, maxLength: 25 }),
      async (world, queries) => {
        await storeWorld(db, world)
        for (const { name, filters, order, limit, offset, group } of queries) {
          const rows = sorted(
            world,
            name,
            world[name].filter((row) => matches(world, name, row, filters)),
            order,
          )
          const args = { filters, orderBy: orderText(order), limit }
          const about = JSON.stringify({ name, ...args })
          sizes.add(rows.length)

          let page = await api.page(name, { ...args, offset })
          expect(page, about).toMatchObject({
            data: rows.slice(offset, offset + limit),
            hasMore: rows.length > offset + limit,
          })
          const ids = page.data.map((row) => row.id)
          while (page.cursor && ids.length <= rows.length)
            ids.push(
              ...(page = await api.page(name, { ...args, after: page.cursor })).data.map(
                (row) => row.id,
              ),
            )
          expect(ids, about).toEqual(rows.slice(offset).map((row) => row.id))
          expect(await api.count(name, { filters }), about).toBe(rows.length)

          const groups = Map.groupBy(
            sorted(world, name, rows, [{ path: group }]),
            (row) => valueAt(world, name, row, group)[0],
          )
          expect(
            await api.aggregate(name, { filters, groupBy: [group], metrics: ['count', 'sum:id'] }),
            about,
          ).toEqual(
            [...groups].map(([value, members]) => ({
              [group]: value,
              count: members.length,
              'sum:id': members.reduce((sum, row) => sum + row.id, 0),
            })),
          )
        }
      },
    ),
    { ...runs(20), endOnFailure: true },
  )
  expect(sizes.size, 'the filters select many different sets').toBeGreaterThan(15)
})
