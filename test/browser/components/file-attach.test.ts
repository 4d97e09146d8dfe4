import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { usePlainVue } from './harness.ts'

const mount = usePlainVue()

it("gives a Guest their unsaved upload from the browser's own copy", async () => {
  const page = await mount(
    '<AFileAttach v-model="value" label="Scan" :upload="upload" />',
    ({ ref }) => ({
      value: ref(null),
      upload: async ({ name, size, type }) => ({
        id: 'public-secret',
        name,
        size,
        type,
        url: '/_stonecrop/files/public',
      }),
    }),
  )
  const chosen = { name: 'scan.txt', mimeType: 'text/plain', buffer: Buffer.from('Paid') }
  await page.locator('input[type=file]').setInputFiles(chosen)
  const download = page.waitForEvent('download')
  await page.getByRole('link', { name: 'scan.txt' }).click()
  expect(readFileSync(await (await download).path(), 'utf8')).toBe('Paid')
})
