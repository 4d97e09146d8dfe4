import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { ROOT, startBuilt } from './apps.ts'
import { printRatio } from './measure.ts'

const MAX_KILOBYTES = 150

/** The gzipped kilobytes of the scripts that a page loads to run, and of those that it only prefetches. */
export async function weigh(browser, url) {
  await using page = await browser.newPage()
  const scripts = new Set()
  page.on('request', (request) => request.url().endsWith('.js') && scripts.add(request.url()))
  await page.goto(url, { waitUntil: 'networkidle' })
  const [hinted, preloaded] = await Promise.all(
    ['prefetch', 'modulepreload'].map((rel) =>
      page.locator(`link[rel=${rel}]`).evaluateAll((links) => links.map((link) => link.href)),
    ),
  )
  const texts = await Promise.all(
    [...scripts].map(async (script) => ({
      isLater: hinted.includes(script) && !preloaded.includes(script),
      text: await (await fetch(script)).text(),
    })),
  )
  const sizeOf = (isLater) =>
    texts
      .filter((script) => script.isLater === isLater)
      .reduce((sum, { text }) => sum + gzipSync(text).length, 0) / 1000
  return {
    now: sizeOf(false),
    later: sizeOf(true),
    hasUI: texts.some(({ text }) => text.includes('sc-button')),
  }
}

export async function measureBundles(browser, databaseUrl) {
  await using bare = await startBuilt({})
  await using app = await startBuilt(
    { doctypes: join(ROOT, 'doctypes'), stonecrop: { auth: false } },
    { DATABASE_URL: databaseUrl },
  )
  const [empty, list, other] = [
    await weigh(browser, `${bare.origin}/about`),
    await weigh(browser, `${app.origin}/sales-order`),
    await weigh(browser, `${app.origin}/about`),
  ]
  console.log(`\nGzipped JavaScript: an empty Nuxt app has ${empty.now.toFixed(0)} kB`)
  console.log(
    `  the list page adds ${(list.now - empty.now).toFixed(0)} kB, and then prefetches ${(list.later - empty.later).toFixed(0)} kB for other views`,
  )
  console.log(
    `  another page of the app gains ${(other.now - empty.now).toFixed(0)} kB, ${other.hasUI ? 'WITH' : 'with no'} UI code`,
  )
  printRatio(`the list page / ${MAX_KILOBYTES} kB`, [(list.now - empty.now) / MAX_KILOBYTES], {
    most: 1,
  })
}
