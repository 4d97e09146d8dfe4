import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { gzipSync } from 'node:zlib'
import { printRatio } from './measure.ts'

const ROOT = resolve(import.meta.dirname, '../..')
const MOST_KILOBYTES = 150

/** Builds and starts an app with one page of its own, and lends its address. */
async function withApp(modules, databaseUrl, work) {
  const cwd = mkdtempSync(join(tmpdir(), 'stonecrop-bench-app-'))
  for (const folder of ['app/pages', 'node_modules']) mkdirSync(join(cwd, folder), { recursive: true })
  for (const name of readdirSync(join(ROOT, 'node_modules'))) if (!name.startsWith('.')) symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name))
  symlinkSync(ROOT, join(cwd, 'node_modules/nuxt-stonecrop'))
  cpSync(join(ROOT, 'doctypes'), join(cwd, 'doctypes'), { recursive: true })
  writeFileSync(join(cwd, 'app/pages/about.vue'), '<template><h1>About</h1></template>')
  writeFileSync(join(cwd, 'nuxt.config.ts'), `export default ${JSON.stringify({ modules, stonecrop: { auth: false }, telemetry: false, app: { head: { link: [{ rel: 'icon', href: 'data:,' }] } } })}`)
  execFileSync(process.execPath, ['node_modules/nuxt/bin/nuxt.mjs', 'build'], { cwd, stdio: 'pipe' })

  const probe = createServer()
  await once(probe.listen(0, '127.0.0.1'), 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  const server = spawn(process.execPath, ['.output/server/index.mjs'], { cwd, env: { ...process.env, HOST: '127.0.0.1', PORT: port, DATABASE_URL: databaseUrl } })
  try {
    for await (const line of server.stdout.iterator({ destroyOnReturn: false })) if (String(line).includes('Listening')) break
    return await work(`http://127.0.0.1:${port}`)
  }
  finally {
    server.kill()
    await once(server, 'exit')
    rmSync(cwd, { recursive: true, force: true })
  }
}

/** The gzipped kilobytes of the scripts that a page loads to run, and of those that it only prefetches. */
async function weigh(browser, url) {
  const page = await browser.newPage()
  const scripts = new Set()
  page.on('request', request => request.url().endsWith('.js') && scripts.add(request.url()))
  await page.goto(url, { waitUntil: 'networkidle' })
  const [hinted, preloaded] = await Promise.all(['prefetch', 'modulepreload'].map(rel => page.locator(`link[rel=${rel}]`).evaluateAll(links => links.map(link => link.href))))
  const texts = await Promise.all([...scripts].map(async script => ({ isLater: hinted.includes(script) && !preloaded.includes(script), text: await (await fetch(script)).text() })))
  const sizeOf = isLater => texts.filter(script => script.isLater === isLater).reduce((sum, { text }) => sum + gzipSync(text).length, 0) / 1000
  return { now: sizeOf(false), later: sizeOf(true), hasUI: texts.some(({ text }) => text.includes('sc-button')) }
}

export async function measureBundles(browser, databaseUrl) {
  const empty = await withApp([], databaseUrl, url => weigh(browser, `${url}/about`))
  const [list, other] = await withApp(['nuxt-stonecrop'], databaseUrl, async url => [await weigh(browser, `${url}/sales-order`), await weigh(browser, `${url}/about`)])
  console.log(`\nGzipped JavaScript: an empty Nuxt app has ${empty.now.toFixed(0)} kB`)
  console.log(`  the list page adds ${(list.now - empty.now).toFixed(0)} kB, and then prefetches ${(list.later - empty.later).toFixed(0)} kB for other views`)
  console.log(`  another page of the app gains ${(other.now - empty.now).toFixed(0)} kB, ${other.hasUI ? 'WITH' : 'with no'} UI code`)
  printRatio(`the list page / ${MOST_KILOBYTES} kB`, [(list.now - empty.now) / MOST_KILOBYTES], { most: 1 })
}
