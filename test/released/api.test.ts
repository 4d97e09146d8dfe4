import { buildSchema, findBreakingChanges, findDangerousChanges } from 'graphql'
import { printSchema } from 'postgraphile/graphql'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { readBaseline, readBaselineLines } from './support/baseline.ts'
import { FIXTURES } from './support/fixture.ts'

const { doctypes } = FIXTURES.find(({ version }) => version === '0.1.0')

let api
beforeAll(async () => {
  // The server refuses to start with a limit that it does not know.
  const limits = Object.fromEntries(readBaselineLines('limits.txt').map((name) => [name, 5000]))
  api = await startApi(doctypes, { limits })
})
afterAll(() => api?.close())

describe('the released GraphQL schema', () => {
  const released = buildSchema(readBaseline('schema.graphql'))
  const current = () => buildSchema(printSchema(api.schema))

  it('keeps every type, field and argument', () => {
    expect(findBreakingChanges(released, current())).toEqual([])
  })

  it('keeps the default of every argument', () => {
    const changes = findDangerousChanges(released, current())
    expect(changes.filter(({ type }) => type === 'ARG_DEFAULT_VALUE_CHANGE')).toEqual([])
  })
})

describe('the released routes', () => {
  async function answerTo(route) {
    const [method, path] = route.split(' ')
    const response = await api.request(`/_stonecrop${path}`, { method })
    return `${response.status} ${await response.text()}`
  }

  // DocBuilder's routes are added only under Nuxt, and built/names.test.ts looks for them.
  const routes = readBaselineLines('routes.txt').filter((route) => !route.includes('/builder'))

  // A route may refuse this empty request, but not in the words that an unknown one gets.
  it.each(routes)('still have %s', async (route) => {
    const [method] = route.split(' ')
    expect(await answerTo(route)).not.toBe(await answerTo(`${method} /unknown`))
  })
})
