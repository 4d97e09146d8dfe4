import assert from 'node:assert/strict'
import autocannon from 'autocannon'

const CONNECTIONS = 16
const BODIES_PER_CONNECTION = 1000
const SECONDS = Number(process.env.SECONDS_PER_ROUND ?? 3)
const ROUNDS = Number(process.env.ROUNDS ?? 5)
const JSON_TYPE = { 'content-type': 'application/json' }

export const median = (values) =>
  values.toSorted((first, second) => first - second)[Math.floor(values.length / 2)]

export async function post({ url, headers }, body) {
  const answer = await (
    await fetch(url, {
      method: 'POST',
      headers: { ...JSON_TYPE, ...headers },
      body: JSON.stringify(body),
    })
  ).json()
  assert.equal(answer.errors, undefined)
  return answer
}

/** Bodies are made beforehand, so that the load generator takes as little as it can of the cores that it shares. */
export async function rateOf({ url, headers, body, mark, pick: ownPick }, pick, seconds = SECONDS) {
  const request = () =>
    body
      ? {
          method: 'POST',
          headers: { ...JSON_TYPE, ...headers },
          body: JSON.stringify(body((ownPick ?? pick)())),
        }
      : { method: 'GET', headers }
  const requests = () => Array.from({ length: BODIES_PER_CONNECTION }, request)
  let answers = 0
  let first
  let last
  const verifyBody = (text) => {
    first ??= performance.now()
    last = performance.now()
    answers++
    return text.includes(mark)
  }
  const { non2xx, errors, mismatches } = await autocannon({
    url,
    connections: CONNECTIONS,
    duration: seconds,
    setupClient: (client) => client.setRequests(requests()),
    verifyBody,
  })
  assert.deepEqual({ non2xx, errors, mismatches }, { non2xx: 0, errors: 0, mismatches: 0 })
  return (answers / (last - first)) * 1000
}

/**
 * Requests a second of each contender, in each round. They take turns, so that a slow spell of the machine hits all alike.
 *
 * @param contenders by name: `{ url, headers, body(input), mark }`, where `mark` is text that every right answer holds; with no `body` it gets the URL
 */
export async function compareRates(contenders, pick) {
  const rates = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]))
  // Round 0 is the warm-up.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, contender] of Object.entries(contenders)) {
      const rate = await rateOf(contender, pick)
      if (round > 0) rates[name].push(rate)
    }
  }
  return rates
}

/** The median milliseconds of each task, with the tasks taking turns. */
export async function compareTimes(tasks, rounds, warmUps = 1) {
  const times = Object.fromEntries(Object.keys(tasks).map((name) => [name, []]))
  for (let round = -warmUps; round < rounds; round++) {
    for (const [name, task] of Object.entries(tasks)) {
      const start = performance.now()
      await task()
      if (round >= 0) times[name].push(performance.now() - start)
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, list]) => [name, median(list)]))
}

export function printRates(rates) {
  for (const [name, list] of Object.entries(rates))
    console.log(`  ${name.padEnd(34)} ${String(Math.round(median(list))).padStart(6)} a second`)
}

/** @param ratios one for each round */
export function printRatio(label, ratios, { least, most }) {
  const ratio = median(ratios)
  const spread =
    ratios.length > 1
      ? `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}; `
      : ''
  const isMet = least === undefined ? ratio <= most : ratio >= least
  console.log(
    `  ${label.padEnd(34)} ${ratio.toFixed(2).padStart(6)} (${spread}target ${least === undefined ? `at most ${most}` : `at least ${least}`}: ${isMet ? 'met' : 'MISSED'})`,
  )
}

export const ratiosOf = (rates, name, other) =>
  rates[name].map((rate, round) => rate / rates[other][round])
