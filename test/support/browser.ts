import { chromium } from 'playwright-core'

/** The Chromium that comes with the dependencies, which is built for Linux; elsewhere the installed Chrome, or CHROME_PATH. */
async function launchOptions() {
  if (process.env.CHROME_PATH) return { executablePath: process.env.CHROME_PATH }
  return process.platform === 'linux'
    ? { executablePath: await (await import('@sparticuz/chromium')).default.executablePath() }
    : { channel: 'chrome' }
}

/** A browser whose pages record their errors and hydration warnings. Use it with `await using`, or call `close`. */
export async function openBrowser() {
  const browser = await chromium.launch({
    ...(await launchOptions()),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking'],
  })
  const faults = []
  return {
    faults,
    close: () => browser.close(),
    [Symbol.asyncDispose]: () => browser.close(),
    async newPage(options) {
      const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options })
      page.setDefaultTimeout(Number(process.env.BROWSER_TIMEOUT_MS ?? 60_000))
      page.on('pageerror', (error) => faults.push(error.message))
      page.on('console', (message) => {
        // Nuxt's development overlay holds a stream open, which every navigation cuts.
        const isFault =
          (message.type() === 'error' && !message.location().url.includes('__nuxt_dev__')) ||
          /hydration|Vue warn/i.test(message.text())
        if (isFault) faults.push(`${message.text()} ${message.location().url}`)
      })
      page.on('dialog', (dialog) => dialog.accept())
      return page
    },
  }
}

export const whenHydrated = (page) =>
  page.waitForFunction(() => window.useNuxtApp?.().isHydrating === false)

export async function visit(page, url) {
  const response = await page.goto(url)
  await whenHydrated(page)
  return response
}

export const heading = (page) => page.getByRole('heading', { level: 1 }).textContent()

/** Presses each key in turn. Text in an array is typed. */
export async function press(page, ...keys) {
  for (const key of keys)
    await (Array.isArray(key) ? page.keyboard.type(key[0]) : page.keyboard.press(key))
}

/** The text of a grid's cells, by row. */
export const cellsOf = (grid) =>
  grid.evaluate((element) =>
    [...element.querySelectorAll('.sc-rows .sc-row')].map((row) =>
      [...row.querySelectorAll('.sc-cell')].map((cell) => cell.textContent.trim()),
    ),
  )

/** Puts text on the clipboard as another program would, and pastes it where the focus is. */
export async function paste(page, text) {
  await page.evaluate((copied) => {
    document.addEventListener(
      'copy',
      (event) => {
        event.clipboardData.setData('text/plain', copied)
        event.preventDefault()
        event.stopImmediatePropagation()
      },
      { capture: true, once: true },
    )
  }, text)
  await press(page, 'ControlOrMeta+c', 'ControlOrMeta+v')
}
