import { defineConfig } from 'vitest/config'

const MINUTE = 60_000

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    include: ['test/**/*.test.ts'],
    maxWorkers: 2,
    testTimeout: 3 * MINUTE,
    hookTimeout: 8 * MINUTE,
    expect: { poll: { timeout: MINUTE, interval: 100 } },
    env: { CONSOLA_LEVEL: '3', GRAPHILE_ENV: 'production' },
    silent: 'passed-only',
  },
})
