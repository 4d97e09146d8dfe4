import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { SignJWT } from 'jose'
import { StonecropClient } from '../runtime/client/index.ts'
import { median, printRatio } from './support/measure.ts'
import { startStonecrop } from './support/servers.ts'
import { countStatements } from './support/statement-counter.ts'

const CHANGES = 50
const SECRET = randomUUID()

async function clientFor({ url }, id, role) {
  const token = await new SignJWT({ roles: [role] })
    .setSubject(id)
    .setProtectedHeader({ alg: 'HS256' })
    .sign(Buffer.from(SECRET))
  return new StonecropClient({ endpoint: url, headers: { authorization: `Bearer ${token}` } })
}

/** Each subscriber is another user, under one rule that reads their id. */
async function measure(server, counter, count) {
  const [heard, stops] = [[], []]
  let onEvent
  for (let index = 0; index < count; index++) {
    const [client, ids] = [await clientFor(server, `user ${index}`, 'Reader'), (heard[index] = [])]
    await new Promise((open) =>
      stops.push(
        client.subscribe(
          'subscription { stonecropChanges(doctype: "Notice") { id } }',
          {},
          { open, next: (data) => onEvent(ids.push(data.stonecropChanges.id)) },
        ),
      ),
    )
  }

  const [writer, written, times, before] = [
    await clientFor(server, 'root', 'Administrator'),
    [],
    [],
    counter.count,
  ]
  while (written.length < CHANGES) {
    let waiting = count
    const [start, reachedAll] = [
      performance.now(),
      new Promise((resolve) => (onEvent = () => --waiting === 0 && resolve())),
    ]
    written.push((await writer.runAction('Notice', 'save', { data: { shared: true } })).data._id)
    await reachedAll
    times.push(performance.now() - start)
  }
  const statements = (counter.count - before) / CHANGES
  for (const stop of stops) stop()
  for (const ids of heard) assert.deepEqual(ids, written)
  console.log(
    `  ${String(count).padStart(5)} all got each of ${CHANGES} changes, the last of them after ${Math.round(median(times))} ms, with ${statements.toFixed(1)} statements for a change and its save`,
  )
  return statements
}

export default async function benchLive(database) {
  const counter = await countStatements(database.url)
  await using server = await startStonecrop(counter.url, 'doctypes/live', [], {
    STONECROP_JWT_SECRET: SECRET,
  })
  console.log('\nSubscribers under a row rule')
  const [few, many] = [await measure(server, counter, 10), await measure(server, counter, 1000)]
  printRatio('statements, 1,000 / 10', [many / few], { most: 1.05 })
}
