import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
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

/** A project inherits nothing from the root, not even the number of workers. */
const shared = {
  maxWorkers: 2,
  silent: 'passed-only',
  testTimeout: 3 * MINUTE,
  hookTimeout: 8 * MINUTE,
  expect: { poll: { timeout: MINUTE, interval: 100 } },
  env: { CONSOLA_LEVEL: '3', GRAPHILE_ENV: 'production' },
}

const FULL_PROJECTS = [
  { extends: false, test: { ...shared, name: 'all', include: ['test/**/*.test.ts'] } },
  // A plain record, page or action takes the shortcut, so the same tests run again with that closed.
  {
    extends: false,
    test: {
      ...shared,
      name: 'grafast',
      include: ['test/{access,write}/*.test.ts'],
      // These are about who the caller is and where files lie, which is the same either way.
      exclude: ['test/access/{sign-in,tokens}.test.ts', 'test/write/attachment-storage.test.ts'],
      provide: { isShortcutClosed: true },
    },
  },
]

/** These helpers start the command line, Nuxt or a browser, all of which run the built package. */
const NEEDS_BUILD = /support\/(?:adoption|apps|browser|plain-vue|playground|processes|serve)\.ts'/

/** `npm run test:quick` runs every file that needs no build and is not in a slow folder. */
function createQuickProject() {
  const root = import.meta.dirname
  const needingBuild = globSync('test/**/*.test.ts', { cwd: root })
    .filter((path) => NEEDS_BUILD.test(readFileSync(join(root, path), 'utf8')))
    .map((path) => path.replaceAll('\\', '/'))
  const exclude = ['test/{browser,nuxt,package,production,released/built}/**', ...needingBuild]
  return {
    extends: false,
    test: { ...shared, name: 'quick', include: ['test/**/*.test.ts'], exclude },
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    sequence: { sequencer: InstallsFirst },
    silent: 'passed-only',
    projects: mode === 'quick' ? [createQuickProject()] : FULL_PROJECTS,
  },
}))
