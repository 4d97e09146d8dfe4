// How long others wait while a Guest sends the most costly requests that we know of.
import { setTimeout as sleep } from 'node:timers/promises'
import { DEFAULT_LIMITS as LIMITS } from '../runtime/server/limits.ts'
import { startStonecrop } from './support/servers.ts'
import { SIGN_IN_ENV } from './support/sign-in.ts'

const repeat = (times, make) => Array.from({ length: times }, (_, index) => make(index))
const MAX_VALUES = LIMITS.bodyValues - 100

const withJson = (query, json) => ({ query, variables: { json } })
const save = (data) =>
  withJson(
    'mutation ($json: JSON) { stonecropAction(doctype: "Enquiry", action: "save", args: $json, requestId: "1") { code } }',
    { data },
  )
const saveAll = (rows) =>
  withJson(
    'mutation ($json: [JSON!]!) { stonecropBulkAction(doctype: "Enquiry", action: "save", items: $json) { code } }',
    rows.map((data) => ({ data })),
  )
const list = (argument, json) =>
  withJson(
    `query ($json: JSON) { stonecropRecords(doctype: "Enquiry", ${argument}: $json) { data } }`,
    json,
  )

function fanOut(levels) {
  const fragments = repeat(
    levels,
    (level) =>
      `fragment f${level} on Enquiry { enquiryByParent { ...f${level + 1} } enquiryByNext { ...f${level + 1} } }`,
  )
  return {
    query: `{ allEnquiries(first: 1) { nodes { ...f0 } } } ${fragments.join(' ')} fragment f${levels} on Enquiry { id }`,
  }
}

const REQUESTS = {
  '40,000 characters against a pattern': () => save({ email: `${'@'.repeat(40_000)} x` }),
  '10 MB against a pattern': () => save({ email: `${'@'.repeat(10_000_000)} x` }),
  '10 MB against a backreference': () => save({ code: `${'a'.repeat(10_000_000)}!` }),
  '10,000 rows against a backreference': () =>
    saveAll(repeat(10_000, () => ({ code: `${'a'.repeat(900)}!` }))),
  '100,000 unknown fields': () =>
    save(Object.fromEntries(repeat(100_000, (index) => [`f${index}`, 1]))),
  'as many unknown fields as fit': () =>
    saveAll(repeat(5, () => Object.fromEntries(repeat(99_000, (index) => [`f${index}`, 1])))),
  'as many decimals as fit': () =>
    saveAll(repeat(24, () => ({ amounts: repeat(20_000, () => 0.5) }))),
  'as many instants as fit': () =>
    saveAll(repeat(22, () => ({ days: repeat(20_000, () => '2025-01-01T00:00:00Z') }))),
  'as much JSON as fits, with a long number': () =>
    save({ extra: [1.2345678901234567, ...repeat(MAX_VALUES, () => 1)] }),
  'the longest list in a filter': () =>
    list('filters', { createdAt: { in: repeat(LIMITS.totalRows, () => '2025-01-01T00:00:00Z') } }),
  'one field named as often as fits': () =>
    list('options', { fields: repeat(MAX_VALUES, () => 'team.id') }),
  'links around a circle': () =>
    list('options', { includeNested: [repeat(3, () => 'team.enquiries').join('.')] }),
  '126 links through fragments': () => fanOut(6),
  '4,094 links through fragments': () => fanOut(11),
  'the most fields, all with one key': () => ({
    query: `{ allEnquiries { nodes { ${'id '.repeat(LIMITS.graphqlFields - 10)} } } }`,
  }),
}

/** Asks again and again until `isDone`, and gives the longest wait. */
async function longestWait(url, isDone) {
  let longest = 0
  while (!isDone()) {
    const start = performance.now()
    await (await fetch(new URL('/_stonecrop/ready', url))).text()
    longest = Math.max(longest, performance.now() - start)
    await sleep(5)
  }
  return longest
}

export default async function benchStalls(database) {
  await using server = await startStonecrop(database.url, 'doctypes/stalls', [], SIGN_IN_ENV)
  await database.sql(
    'insert into team (id) values (1); insert into enquiry (team) select 1 from generate_series(1, 50)',
  )
  console.log('\nOne Guest against the rest')
  for (const [name, make] of Object.entries(REQUESTS)) {
    const body = Buffer.from(JSON.stringify(make()))
    const start = performance.now()
    let ms
    const answering = fetch(server.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    })
      .then((response) => response.text())
      .finally(() => (ms = performance.now() - start))
    const wait = await longestWait(server.url, () => ms !== undefined)
    const outcome = /"code":"(\w+)"/.exec((await answering).slice(0, 2000))?.[1] ?? 'done'
    console.log(
      `  ${name.padEnd(46)} ${outcome.padEnd(10)} in ${ms.toFixed(0).padStart(6)} ms; others wait at most ${wait.toFixed(0).padStart(5)} ms`,
    )
    await database.sql('delete from enquiry where team is null; truncate stonecrop.request_result')
  }
}
