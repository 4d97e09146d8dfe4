import { randomInt, randomUUID } from 'node:crypto'
import { execFileSync } from 'node:child_process'
import { ORDER_DATA, ORDERS } from './support/data.ts'
import { compareRates, printRates, printRatio, ratiosOf } from './support/measure.ts'
import { BENCH, startServer, startStonecrop } from './support/servers.ts'
import { checkAnswers, WORKLOADS } from './support/workloads.ts'

const EMAIL = 'u0@example.com'

/** One owner in five is the caller. PostGraphile gets the same rule as a policy. */
const SET_UP = [
  'create role bench_user',
  'grant select on customer, sales_order, sales_order_item to bench_user',
  'alter table sales_order enable row level security',
  'create policy own on sales_order using (owner = (select current_setting(\'app.user_id\')))',
]

async function signIn(server, database) {
  const password = randomUUID()
  execFileSync(process.execPath, ['../bin/stonecrop.mjs', 'user', 'add', EMAIL, '--role', 'Sales', '--password-stdin', '--database', database.url], { cwd: BENCH, input: password })
  const response = await fetch(new URL('/_stonecrop/auth/sign-in', server.url), { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ email: EMAIL, password }) })
  return { cookie: response.headers.get('set-cookie').split(';')[0] }
}

export default async function benchAccess(database) {
  for (const statement of [...ORDER_DATA, ...SET_UP]) await database.sql(statement)
  await using stock = await startServer(['servers/stock.ts'], { DATABASE_URL: database.url, PG_SETTINGS: 'on' })
  await using open = await startStonecrop(database.url, 'doctypes/read')
  await using guarded = await startStonecrop(database.url, 'doctypes/read', [], { STONECROP_AUTH_SECRET: randomUUID() })
  const headers = await signIn(guarded, database)

  for (const [name, workload] of Object.entries(WORKLOADS)) {
    const pick = name === 'Record' ? () => randomInt(1, ORDERS / 5) * 5 : workload.pick
    const filtered = (input) => {
      const { query, variables } = workload.ours.body(input)
      return { query, variables: { ...variables, filters: variables.filters && { ...variables.filters, owner: EMAIL } } }
    }
    const contenders = {
      'PostGraphile with pgSettings': { ...stock, ...workload.stock },
      'stonecrop, no auth, same rows': { ...open, ...workload.ours, body: filtered },
      'stonecrop, signed in': { ...guarded, ...workload.ours, headers },
    }
    await checkAnswers(contenders, pick)
    const rates = await compareRates(contenders, pick)
    console.log(`\n${name}, under a row rule`)
    printRates(rates)
    printRatio('signed in / no auth', ratiosOf(rates, 'stonecrop, signed in', 'stonecrop, no auth, same rows'), { least: 0.9 })
    printRatio('signed in / pgSettings', ratiosOf(rates, 'stonecrop, signed in', 'PostGraphile with pgSettings'), { least: 2 })
  }
}
