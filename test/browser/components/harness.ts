import { afterAll, afterEach, beforeAll, expect } from 'vitest'
import { openBrowser } from '../../support/browser.ts'
import { bundlePlainVue, mountIn } from '../../support/plain-vue.ts'

/** Gives a file's tests `mount`, and fails any in which Vue warns. */
export function usePlainVue() {
  let browser, bundle
  beforeAll(
    async () =>
      void ([browser, bundle] = await Promise.all([openBrowser(), bundlePlainVue('development')])),
  )
  afterEach(() => expect(browser.faults.splice(0)).toEqual([]))
  afterAll(() => browser?.close())
  return async (template, setup, options) =>
    mountIn(await browser.newPage(options), bundle, template, setup)
}

export const stateOf = (page, name) =>
  page.evaluate((key) => JSON.parse(JSON.stringify(window.state[key] ?? null)), name)
