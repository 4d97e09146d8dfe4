#!/usr/bin/env node
import { restartWithHeapFlags } from '../dist/src/node-flags.js'
import { assertNodeVersion } from '../dist/src/node-version.js'

/** The messages of these errors tell the user what to do, so they are printed without a stack. */
const EXPECTED_ERRORS = ['SetupError', 'DoctypeError', 'StonecropError']

// Unless this is set, Grafast prints a paragraph about it as it loads.
process.env.GRAPHILE_ENV ??= 'production'

try {
  assertNodeVersion()
  restartWithHeapFlags()
  const { runCli } = await import('../dist/src/cli/main.js')
  await runCli(process.argv.slice(2))
} catch (error) {
  console.error(EXPECTED_ERRORS.includes(error?.name) ? error.message : error)
  process.exitCode = 1
}
