#!/usr/bin/env node
import { restartWithHeapFlags } from '../dist/src/node-flags.js'
import { checkNodeVersion } from '../dist/src/node-version.js'

// Unless this is set, Grafast prints a paragraph about it as it loads.
process.env.GRAPHILE_ENV ??= 'production'

try {
  checkNodeVersion()
  restartWithHeapFlags()
  const { runCli } = await import('../dist/src/cli/main.js')
  await runCli(process.argv.slice(2))
} catch (error) {
  console.error(
    ['SetupError', 'DoctypeError', 'StonecropError'].includes(error?.name) ? error.message : error,
  )
  process.exitCode = 1
}
