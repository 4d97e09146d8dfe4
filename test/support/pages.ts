import axe from 'axe-core'
import { expect } from 'vitest'
import { visit } from './browser.ts'

export async function pressSave(
  page,
  how = () => page.getByRole('button', { name: 'Save', exact: true }).last().click(),
) {
  const answered = page.waitForResponse((response) =>
    response.request().postData()?.includes('stonecropAction'),
  )
  await how()
  expect((await (await answered).json()).data.result.error).toBeNull()
  await page.locator('.sc-tools [aria-busy=true]').waitFor({ state: 'detached' })
}

/** Says yes to the question that is being asked. */
export const agree = (page) => page.getByRole('alertdialog').getByRole('button').last().click()

export async function choose(page, menu, item) {
  await page.getByRole('button', { name: menu, exact: true }).click()
  await page.getByRole('menuitem', { name: item, exact: true }).click()
}

/** What axe finds on the page as it is, in both themes. */
export async function violationsOf(page) {
  await page.evaluate(axe.source)
  const found = []
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme })
    const { violations } = await page.evaluate(() => window.axe.run())
    found.push(
      ...violations.flatMap(({ id, nodes }) =>
        nodes
          .slice(0, 2)
          .map((node) => `${colorScheme} ${id}: ${node.html.slice(0, 160)} ${node.failureSummary}`),
      ),
    )
  }
  return found
}

/** Creates a task at /task, edits it, and finds it in the list. */
export async function doMainJob(page, url, title) {
  await visit(page, `${url}/task`)
  await page.getByRole('link', { name: 'New Task' }).click()
  await page.getByRole('textbox', { name: 'Title', exact: true }).fill('Untitled draft')
  await pressSave(page)
  await page.waitForURL(/\/task\/[\da-f-]{36}$/)

  await visit(page, page.url())
  await page.getByRole('textbox', { name: 'Title', exact: true }).fill(title)
  await page.getByLabel('Completed').check()
  await pressSave(page)
  await page
    .getByRole('navigation', { name: 'Doctypes' })
    .getByRole('link', { name: 'Task' })
    .click()
  await expect.poll(() => page.getByRole('row', { name: title }).textContent()).toContain('Yes')
}
