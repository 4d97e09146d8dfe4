import { expect, it } from 'vitest'
import { createLinkedApp, startDev } from '../support/apps.ts'
import { heading, openBrowser, visit } from '../support/browser.ts'
import { TASK } from '../support/doctypes.ts'
import { writeFiles } from '../support/files.ts'
import { agree, choose, doMainJob } from '../support/pages.ts'

it('turns one task.json into a working app whose data outlasts a restart', async () => {
  const folder = createLinkedApp()
  await using browser = await openBrowser()
  const page = await browser.newPage()

  {
    await using app = await startDev(folder)
    writeFiles(folder, { 'doctypes/task.json': TASK })
    await expect.poll(async () => (await fetch(`${app.url}/task`)).status).toBe(200)
    await doMainJob(page, app.url, 'Order <b>peat-free</b> compost')
    expect(browser.faults).toEqual([])
    await page.goto('about:blank')
  }

  await using restarted = await startDev(folder)
  expect(await (await fetch(`${restarted.url}/task`)).text()).toContain(
    'Order &lt;b&gt;peat-free&lt;/b&gt; compost',
  )
  await visit(page, `${restarted.url}/task`)
  await page.getByRole('link', { name: 'peat-free' }).click()
  await expect.poll(() => heading(page)).toBe('Order <b>peat-free</b> compost')
  expect(await page.getByLabel('Completed').isChecked()).toBe(true)

  await choose(page, 'More', 'Delete')
  await agree(page)
  await page.getByText('There are no records here yet.').waitFor()
  expect(await restarted.api.count('task')).toBe(0)
})
