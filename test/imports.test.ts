import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { ESLint } from 'eslint'
import { expect, it } from 'vitest'
import { SERVER_FOLDERS } from '../eslint.config.mjs'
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
  ['server', './database/sql.ts', false],
  ['server/read', '../access/session.ts', true],
  ['server/read', '../write/pipeline.ts', false],
  ['server/read', '../index.ts', false],
  ['server/write/store', '../../live/feed.ts', false],
  ['server/http', '../../client/index.ts', false],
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

const SERVER = join(ROOT, 'runtime/server')

it('counts an import of types too', async () => {
  const text = `export type { Feed } from '../live/feed.ts'\n`
  const [{ messages }] = await eslint.lintText(text, { filePath: 'runtime/server/access/probe.ts' })
  expect(messages.map((message) => message.ruleId)).toEqual(['no-restricted-imports'])
})

it('gives every folder of the server its place in the order', () => {
  const entries = readdirSync(SERVER, { withFileTypes: true })
  const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name)
  expect(folders.sort()).toEqual(SERVER_FOLDERS.toSorted())
})

it('has no circle of imports among the files of the server', () => {
  const finished = new Set()
  const circles = []
  function visit(file, trail) {
    if (finished.has(file)) return
    if (trail.includes(file)) {
      circles.push(
        [...trail.slice(trail.indexOf(file)), file].map((each) => relative(SERVER, each)),
      )
      return
    }
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)) {
      const imported = join(dirname(file), path)
      if (imported.startsWith(SERVER)) visit(imported, [...trail, file])
    }
    finished.add(file)
  }
  const files = readdirSync(SERVER, { recursive: true }).filter((path) => path.endsWith('.ts'))
  for (const file of files) visit(join(SERVER, file), [])
  expect(circles.map((circle) => circle.join(' > '))).toEqual([])
})
