import { join } from 'node:path'
import { $fetch, fetch, setup } from '@nuxt/test-utils/e2e'
import { describe, expect, it } from 'vitest'

describe('the module as a front end alone', async () => {
  await setup({ rootDir: join(import.meta.dirname, 'front-end') })

  it("renders the built-in pages under the prefix, from the app's own client", async () => {
    expect(await $fetch('/admin')).toMatch(/href="\/admin\/plant".*?Stonecrops/s)
    expect(await $fetch('/admin/plant')).toMatch(/href="\/admin\/plant\/0".*Sedum album/s)
    expect(await $fetch('/admin/plant/1')).toContain('value="Sedum acre"')
  })

  it('leaves the app its home page, and adds no API, theme or permission rules', async () => {
    expect(await $fetch('/')).toContain('The app’s own home')
    expect((await fetch('/graphql', { method: 'POST' })).status).toBe(404)
    expect(await $fetch('/admin/plant')).not.toMatch(/Head Gardener|stylesheet|--sc-accent/)
  })
})
