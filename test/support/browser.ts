import { chromium } from 'playwright-core'
import { expect } from 'vitest'

/** The Chromium that comes with the dependencies, which is built for Linux; elsewhere the installed Chrome, or CHROME_PATH. */
async function launchOptions() {
  if (process.env.CHROME_PATH) return { executablePath: process.env.CHROME_PATH }
  return process.platform === 'linux' ? { executablePath: await (await import('@sparticuz/chromium')).default.executablePath() } : { channel: 'chrome' }
}

/** A browser whose pages record their errors and hydration warnings. Use it with `await using`, or call `close`. */
export async function openBrowser() {
  const browser = await chromium.launch({ ...await launchOptions(), args: ['--disable-gpu', '--disable-quic', '--disable-background-networking'] })
  const faults = []
  return {
    faults,
    close: () => browser.close(),
    [Symbol.asyncDispose]: () => browser.close(),
    async newPage(options) {
      const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options })
      page.setDefaultTimeout(60_000)
      page.on('pageerror', error => faults.push(error.message))
      page.on('console', (message) => {
        // Nuxt's development overlay holds a stream open, which every navigation cuts.
        const isFault = (message.type() === 'error' && !message.location().url.includes('__nuxt_dev__')) || /hydration|Vue warn/i.test(message.text())
        if (isFault) faults.push(`${message.text()} ${message.location().url}`)
      })
      page.on('dialog', dialog => dialog.accept())
      return page
    },
  }
}

export const whenHydrated = page => page.waitForFunction(() => window.useNuxtApp?.().isHydrating === false)

export async function visit(page, url) {
  const response = await page.goto(url)
  await whenHydrated(page)
  return response
}

export const heading = page => page.getByRole('heading', { level: 1 }).textContent()

export async function pressSave(page) {
  const answered = page.waitForResponse(response => response.request().postData()?.includes('stonecropAction'))
  await page.getByRole('button', { name: 'Save' }).click()
  expect((await (await answered).json()).data.result.error).toBeNull()
  await expect.poll(() => page.locator('.sc-tools [role=status]').textContent()).not.toBe('Unsaved changes')
}

/** Creates a task at /task, edits it, and finds it in the list. */
export async function doMainJob(page, url, title) {
  await visit(page, `${url}/task`)
  await page.getByRole('link', { name: 'New Task' }).click()
  await page.getByLabel('Title').fill('Untitled draft')
  await pressSave(page)
  await page.waitForURL(/\/task\/[\da-f-]{36}$/)

  await visit(page, page.url())
  await page.getByLabel('Title').fill(title)
  await page.getByLabel('Completed').check()
  await pressSave(page)
  await page.getByRole('navigation').getByRole('link', { name: 'Task' }).click()
  await expect.poll(() => page.getByRole('row', { name: title }).textContent()).toContain('Yes')
}
