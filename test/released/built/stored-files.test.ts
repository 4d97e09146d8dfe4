import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { cellsOf, openBrowser } from '../../support/browser.ts'
import { tempFolder, writeFiles } from '../../support/files.ts'
import { bundlePlainVue, mountIn } from '../../support/plain-vue.ts'
import { cli } from '../../support/processes.ts'
import { readJson } from '../support/checkout.ts'
import { FIXTURES } from '../support/fixture.ts'
import { openPlanList, PLAN_LIST, setUpPlanList } from '../support/plan-list.ts'

describe.each(FIXTURES)('what release $version stored', ({ pathOf }) => {
  it("in .stonecrop-generated still tells the user's edits from changes of the source", async () => {
    const cwd = tempFolder()
    cpSync(pathOf('generated'), cwd, { recursive: true })
    const plantsPath = join(cwd, 'doctypes/plants.json')
    const tables = readFileSync(join(cwd, 'tables.sql'), 'utf8')
    writeFiles(cwd, {
      'doctypes/plants.json': { ...readJson(plantsPath), label: 'Edited' },
      'tables.sql': tables.replace('height integer', 'height date'),
    })
    rmSync(join(cwd, 'doctypes/pots.json'))

    const result = await cli(['generate', '--ddl', 'tables.sql', '-o', 'doctypes'], { cwd })

    expect(result).toMatchObject({ status: 0 })
    const { label, fields } = readJson(plantsPath)
    expect(label).toBe('Edited')
    expect(fields.at(-1)).toMatchObject({ fieldname: 'height', fieldtype: 'Date' })
    expect(readdirSync(join(cwd, 'doctypes'))).not.toContain('pots.json')
  })

  it('in a browser still gives the chosen columns and the saved view', async () => {
    await using browser = await openBrowser()
    const page = await browser.newPage()
    await mountIn(page, await bundlePlainVue('production'), PLAN_LIST, setUpPlanList)
    const stored = readJson(pathOf('local-storage.json'))
    await page.evaluate((items) => void Object.assign(localStorage, items), stored)
    const rows = () => cellsOf(page.getByRole('grid'))

    await openPlanList(page)
    await expect.poll(rows).toEqual([['Spring', '20']])

    await page.getByRole('button', { name: 'Views', exact: true }).click()
    await page.getByRole('button', { name: 'Large', exact: true }).click()
    await expect
      .poll(() => page.evaluate(() => window.lastListOptions))
      .toMatchObject({ filters: { AND: [{ budget: { gte: '10' } }] }, orderBy: 'budget_DESC' })
  })
})
