import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'

const MINUTE = 60_000

/** The installs take a third of the time, and would otherwise start late and leave the other worker idle. */
class InstallsFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted(
      (first, second) =>
        second.moduleId.includes('/test/package/') - first.moduleId.includes('/test/package/'),
    )
  }
}

const shared = {
  testTimeout: 3 * MINUTE,
  hookTimeout: 8 * MINUTE,
  expect: { poll: { timeout: MINUTE, interval: 100 } },
  env: { CONSOLA_LEVEL: '3', GRAPHILE_ENV: 'production' },
}

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    maxWorkers: 2,
    sequence: { sequencer: InstallsFirst },
    silent: 'passed-only',
    projects: [
      { extends: false, test: { ...shared, name: 'all', include: ['test/**/*.test.ts'] } },
      // A plain record, page or action takes the shortcut, so the same tests run again with that closed.
      {
        extends: false,
        test: {
          ...shared,
          name: 'grafast',
          include: ['test/{access,write}/*.test.ts'],
          provide: { isShortcutClosed: true },
        },
      },
    ],
  },
})
