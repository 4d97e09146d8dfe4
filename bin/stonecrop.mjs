#!/usr/bin/env node
import { checkNodeVersion } from '../dist/src/node-version.js'

try {
  checkNodeVersion()
  const { runCli } = await import('../dist/src/cli/main.js')
  await runCli(process.argv.slice(2))
}
catch (error) {
  console.error(error?.name === 'SetupError' || error?.name === 'DoctypeError' ? error.message : error)
  process.exitCode = 1
}
