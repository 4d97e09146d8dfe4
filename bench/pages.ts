// What the browser pays: for typing in a long order, for a long table, and to load a page.
import assert from 'node:assert/strict'
import { openBrowser } from '../test/support/browser.ts'
import { bundlePlainVue, mountIn } from '../test/support/plain-vue.ts'
import { measureBundles } from './support/bundles.ts'
import { median, printRatio } from './support/measure.ts'
import { mountOrder, timeKeys } from './support/order-form.ts'

const ROUNDS = Number(process.env.ROUNDS ?? 5)

const TYPING = {
  'a field of the order': {
    start: (page) => page.getByLabel('Notes').focus(),
    keys: [...'The quick brown fox jumps over the lazy dog'],
  },
  'cells of its lines': {
    start: (page) => page.locator('[role=gridcell][data-field=qty]').first().click(),
    keys: Array.from({ length: 8 }, (_, line) => [...String(1234 + line), 'Enter']).flat(),
  },
}

async function measureTyping(browser, bundle) {
  const pages = await Promise.all(
    [10, 1000].map(async (lines) => mountOrder(await browser.newPage(), bundle, lines)),
  )
  for (const [name, { start, keys }] of Object.entries(TYPING)) {
    const times = pages.map(() => [])
    // Round 0 is the warm-up.
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [index, page] of pages.entries()) {
        await start(page)
        const time = await timeKeys(
          page,
          keys.map((key) => (/\d/.test(key) ? String(((Number(key) + round) % 9) + 1) : key)),
        )
        if (round > 0) times[index].push(time)
      }
    }
    console.log(
      `\nA key typed in ${name}: ${times.map((list) => median(list).toFixed(2)).join(' ms with 10 lines, ')} ms with 1,000`,
    )
    printRatio(
      '1,000 lines / 10',
      times[1].map((time, round) => time / times[0][round]),
      { most: 2 },
    )
  }
  const totals = await Promise.all(pages.map((page) => page.getByLabel('Total').inputValue()))
  assert.notEqual(totals[0], '25.00', 'the typing did not reach the total')
}

async function measureTable(browser, bundle) {
  const page = await mountIn(
    await browser.newPage(),
    bundle,
    '<ATable :rows="rows" :columns="columns" style="--sc-grid-height: 100vh" />',
    () => ({
      columns: ['a', 'b', 'c', 'd', 'e'].map((fieldname) => ({ fieldname })),
      rows: Array.from({ length: 100_000 }, (_, index) => ({
        a: `Row ${index}`,
        b: index,
        c: index,
        d: index,
        e: index,
      })),
    }),
  )
  const counts = []
  for (const row of [0, 50_000, 99_999]) {
    await page
      .getByRole('grid')
      .evaluate((grid, share) => (grid.scrollTop = grid.scrollHeight * share - 100), row / 100_000)
    await page.getByText(`Row ${row}`, { exact: true }).waitFor()
    counts.push(await page.locator('.sc-rows .sc-row').count())
  }
  const onScreen =
    page.viewportSize().height / (await page.locator('.sc-row').last().boundingBox()).height
  console.log(
    `\nA table of 100,000 rows, on a screen that holds ${onScreen}: ${counts.join(', ')} rows in the DOM at its start, middle and end`,
  )
  printRatio('in the DOM / on the screen', [Math.max(...counts) / onScreen], { most: 1.5 })
}

export default async function run({ url }) {
  await using browser = await openBrowser()
  const bundle = await bundlePlainVue('production')
  await measureTyping(browser, bundle)
  await measureTable(browser, bundle)
  await measureBundles(browser, url)
  assert.deepEqual(browser.faults, [])
}
