import { ESLint } from 'eslint'
import { expect, it } from 'vitest'
import { ROOT } from './support/files.ts'

const eslint = new ESLint({ cwd: ROOT })

it.each([
  ['schema', '../core/hst.ts', false],
  ['schema', 'node:fs', false],
  ['client', '../schema/json.ts', true],
  ['client', '../server/log.ts', false],
  ['core', '../ui/types.ts', false],
  ['ui', '../core/hst.ts', true],
  ['ui', '#app', false],
  ['server', '../client/index.ts', false],
  ['nuxt', '../server/log.ts', true],
  ['nuxt', '../../src/module.ts', false],
])('lets runtime/%s import %s: %s', async (layer, source, isAllowed) => {
  const [{ messages }] = await eslint.lintText(`export * from '${source}'\n`, {
    filePath: `runtime/${layer}/probe.ts`,
  })
  expect(messages.map((message) => message.ruleId)).toEqual(
    isAllowed ? [] : ['no-restricted-imports'],
  )
})
