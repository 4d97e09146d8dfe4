// Writes baseline/ from a built checkout of a release. See README.md.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { parse, print, visit } from 'graphql'
import { format, resolveConfig } from 'prettier'
import { startCluster } from '../support/cluster.ts'
import { baselinePath } from './support/baseline.ts'
import { readBuiltFiles, runCommand } from './support/checkout.ts'
import { describeEntries, rollUp } from './support/declarations.ts'
import {
  inspectNuxtApp,
  listCommands,
  listDoctypeKeys,
  listEnvironment,
  listPackage,
  listTheme,
} from './support/inventories.ts'

const root = resolve(process.argv[2])
const scratch = mkdtempSync(join(tmpdir(), 'stonecrop-test-'))
const emptyFolder = () => mkdtempSync(join(scratch, 'app-'))

function writeLines(name, lines) {
  writeFileSync(baselinePath(name), `${[...new Set(lines)].sort().join('\n')}\n`)
}

async function writeFormatted(name, text) {
  const filepath = baselinePath(name)
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }))
}

/** A server has no way to list its routes, so they are read from its code. */
function listRoutes() {
  const code = readBuiltFiles(root, /server.*\.js$/).join('\n')
  const routes = code.match(/(?<=')(?:GET|POST) \/[\w/-]+(?=':)/g)
  return [...routes, 'GET /auth/callback/oidc', 'GET /health', 'GET /ready']
}

async function listLimits() {
  const { DEFAULT_LIMITS } = await import(
    pathToFileURL(join(root, 'dist/runtime/server/limits.js')).href
  )
  return Object.keys(DEFAULT_LIMITS)
}

async function printSchema() {
  const doctypes = join(import.meta.dirname, 'fixture/0.1.0/doctypes')
  const sdl = await runCommand(root, ['schema', '--doctypes', doctypes], { cwd: emptyFolder() })
  return print(
    visit(parse(sdl), { StringValue: (_node, key) => (key === 'description' ? null : undefined) }),
  )
}

try {
  await using cluster = await startCluster(join(scratch, 'data'))
  const app = await inspectNuxtApp(root, emptyFolder())
  writeLines('nuxt.txt', app.lines)
  await writeFormatted(
    'types.d.ts',
    `/* eslint-disable */\n${rollUp(root, describeEntries(root, app.autoImports))}`,
  )
  writeLines('doctype-keys.txt', listDoctypeKeys(root))
  writeLines('theme.txt', listTheme(root))
  writeLines('routes.txt', listRoutes())
  writeLines('limits.txt', await listLimits())
  writeLines('environment.txt', await listEnvironment(root, emptyFolder(), cluster.url))
  writeLines('package.txt', await listPackage(root))
  writeLines('commands.txt', await listCommands(root))
  await writeFormatted('schema.graphql', await printSchema())
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
