import { setTimeout as sleep } from 'node:timers/promises'
import { expect, it, vi } from 'vitest'
import { callerOf } from '../support/api.ts'
import { startCluster } from '../support/cluster.ts'
import { tempFolder } from '../support/files.ts'
import { freePort } from '../support/processes.ts'
import { projectOf, serve } from '../support/serve.ts'
import { repeat, SHOP } from '../write/shop.ts'

const [KILLS, WRITERS, LINES] = [20, 6, 5]

const STORED = `
  select o.note, o.number, o.total::int, (select count(*)::int from item i join extra e on e.item_id = i.id where i.order_id = o.id) as lines,
    (select count(*)::int from stonecrop.record_history h where h.doctype = 'order' and h.record_id = o.id::text) as entries
  from "order" o order by o.number`

/** Each saves one order after another, and sends a save again, under the same request id, until it is acknowledged. */
function startWriters(api) {
  const state = { acknowledged: [], retries: 0, isStopping: false }
  const items = repeat(LINES, () => ({ qty: 2, rate: '1.00', extras: [{ fee: '1.00' }] }))
  const writers = repeat(WRITERS, async (writer) => {
    for (let count = 0; !state.isStopping; count++) {
      const note = `${writer}-${count}`
      let answer
      while (
        !(answer = await api
          .act('Order', 'save', [{ data: { note, items } }], note)
          .catch(() => undefined))?.success
      ) {
        expect(answer?.code).toBeOneOf([undefined, 'INTERNAL'])
        state.retries++
        await sleep(25)
      }
      state.acknowledged.push({
        note,
        number: answer.data.number,
        total: 3 * LINES,
        lines: LINES,
        entries: 1,
      })
    }
  })
  return Object.assign(state, {
    async untilMore(count) {
      const wanted = state.acknowledged.length + count
      await vi.waitUntil(() => state.acknowledged.length >= wanted, {
        timeout: 60_000,
        interval: 2,
      })
    },
    stop() {
      state.isStopping = true
      return Promise.all(writers)
    },
  })
}

it.each(['the app', 'PostgreSQL'])(
  'keeps every acknowledged save, whole and once, through 20 kills of %s',
  async (victim) => {
    await using cluster = await startCluster(tempFolder())
    const [cwd, env] = [projectOf(SHOP), { DATABASE_URL: cluster.url, PORT: await freePort() }]
    let app = await serve(cwd, env)
    const writers = startWriters(callerOf(app.endpoint))
    try {
      for (let kill = 0; kill < KILLS; kill++) {
        await writers.untilMore(2 * WRITERS + (kill % 5))
        if (victim === 'PostgreSQL') cluster.kill()
        else app = await app.stop('SIGKILL').then(() => serve(cwd, env))
      }
      await writers.untilMore(2 * WRITERS)
    } finally {
      await Promise.race([writers.stop(), sleep(10_000)])
      await app.stop()
    }
    const byNote = (first, second) => first.note.localeCompare(second.note)
    expect((await cluster.sql(STORED)).sort(byNote)).toEqual(writers.acknowledged.sort(byNote))
    expect(await cluster.sql('select count(*)::int from extra')).toEqual([
      { count: writers.acknowledged.length * LINES },
    ])
    expect(writers.retries).toBeGreaterThanOrEqual(KILLS)
  },
)
