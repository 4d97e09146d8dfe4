import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'

const MINUTE = 60_000

/** The installs take a third of the time, and would otherwise start late and leave the other worker idle. */
class InstallsFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((first, second) => second.moduleId.includes('/test/package/') - first.moduleId.includes('/test/package/'))
  }
}

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    include: ['test/**/*.test.ts'],
    maxWorkers: 2,
    sequence: { sequencer: InstallsFirst },
    testTimeout: 3 * MINUTE,
    hookTimeout: 8 * MINUTE,
    expect: { poll: { timeout: MINUTE, interval: 100 } },
    env: { CONSOLA_LEVEL: '3', GRAPHILE_ENV: 'production' },
    silent: 'passed-only',
  },
})
