// What grows with the number of doctypes, on a tenth of Frappe's, all of them, and two copies of all.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempDisposableSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { openBrowser } from '../test/support/browser.ts'
import { createApp, freePort, NUXT, ROOT, startBuilt } from './support/apps.ts'
import { weigh } from './support/bundles.ts'
import { compareTimes, post, printRatio } from './support/measure.ts'
import { BENCH, startServer, startStonecrop } from './support/servers.ts'

const SOURCE = resolve(process.env.FRAPPE_DIR ?? join(ROOT, '../shared/data/frappe-doctypes'))
const PROBE = { name: 'Probe', fields: [{ fieldname: 'text', fieldtype: 'Data' }] }

const stonecrop = (...args) =>
  execFileSync(process.execPath, ['../bin/stonecrop.mjs', ...args], {
    cwd: BENCH,
    encoding: 'utf8',
    stdio: 'pipe',
  })

function renamed({ name, fields = [], ...rest }, suffix) {
  return {
    ...rest,
    name: name + suffix,
    fields: fields.map((field) =>
      /^(?:Link|Table)/.test(field.fieldtype)
        ? { ...field, options: field.options + suffix }
        : field,
    ),
  }
}

function generate(folder, step, suffixes) {
  const [source, doctypes] = ['source', 'doctypes'].map((name) =>
    join(folder, `${name}-${step}-${suffixes.length}`),
  )
  mkdirSync(source)
  for (const name of readdirSync(SOURCE)
    .filter((file) => file.endsWith('.json'))
    .filter((_, index) => index % step === 0)) {
    for (const suffix of suffixes)
      writeFileSync(
        join(source, suffix.trim() + name),
        JSON.stringify(renamed(JSON.parse(readFileSync(join(SOURCE, name), 'utf8')), suffix)),
      )
  }
  stonecrop('generate', '--frappe', source, '-o', doctypes)
  const count = readdirSync(doctypes).filter((name) => !name.startsWith('.')).length
  writeFileSync(join(doctypes, 'probe.json'), JSON.stringify(PROBE))
  return { doctypes, count }
}

/** From the edit of a file until the API shows it. */
async function timeReload(doctypes, env) {
  using app = createApp({ doctypes })
  const port = await freePort()
  await using _dev = await startServer(
    [NUXT, 'dev', '--port', port, '--host', '127.0.0.1'],
    { ...env, NODE_ENV: 'development', NO_COLOR: '1' },
    app.path,
  )
  const file = join(app.path, 'doctypes/probe.json')
  const label = () =>
    post(
      { url: `http://127.0.0.1:${port}/graphql` },
      { query: '{ stonecropMeta(doctype: "Probe") { label } }' },
    ).then(
      ({ data }) => data.stonecropMeta.label,
      () => undefined,
    )
  while (!(await label())) await sleep(200)
  let edits = 0
  const { reload } = await compareTimes(
    {
      async reload() {
        writeFileSync(
          file,
          JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), label: `Edit ${++edits}` }),
        )
        while ((await label()) !== `Edit ${edits}`) await sleep(10)
      },
    },
    5,
  )
  return reload
}

async function measure({ doctypes }, { url }, browser) {
  const migrate = () => stonecrop('migrate', '--doctypes', doctypes, '--database', url)
  migrate()
  let megabytes
  const times = await compareTimes(
    {
      'start of serve, ms': async () => {
        await using server = await startStonecrop(url, doctypes)
        megabytes = server.megabytes()
      },
      'no-op migrate, ms': () => assert.match(migrate(), /up to date/),
    },
    3,
  )
  const reload = await timeReload(doctypes, { DATABASE_URL: url })
  await using built = await startBuilt(
    { doctypes, stonecrop: { auth: false } },
    { DATABASE_URL: url },
  )
  return {
    ...times,
    'development reload, ms': reload,
    'memory at start, MB': megabytes,
    'list page, kB of script': (await weigh(browser, `${built.origin}/probe`)).now,
  }
}

export default async function benchDoctypeCount(database) {
  if (!existsSync(SOURCE))
    return console.log(
      "\nThe benchmark of many doctypes is left out. Set FRAPPE_DIR to a folder of Frappe's doctype files.",
    )
  using folder = mkdtempDisposableSync(join(tmpdir(), 'stonecrop-bench-'))
  await using browser = await openBrowser()
  const sets = [
    generate(folder.path, 10, ['']),
    generate(folder.path, 1, ['']),
    generate(folder.path, 1, ['', ' Copy']),
  ]
  const results = []
  for (const set of sets) results.push(await measure(set, await database.another(), browser))

  const [, all, twice] = results
  console.log(`\nWith ${sets.map(({ count }) => count).join(', ')} doctypes`)
  for (const name of Object.keys(all)) {
    console.log(
      `  ${name}: ${results.map((result) => result[name].toFixed(name.includes('kB') ? 1 : 0)).join(', ')}`,
    )
    printRatio('  twice / all', [twice[name] / all[name]], { most: name.includes('kB') ? 1.01 : 2 })
  }
}
