import { cpSync, existsSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { publint } from 'publint'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { buildElsewhere, nuxtConfig, STARTER_APP, startDev, startOutput } from '../support/apps.ts'
import { openBrowser, visit } from '../support/browser.ts'
import { TASK } from '../support/doctypes.ts'
import { ROOT, tempFolder } from '../support/files.ts'
import { doMainJob } from '../support/pages.ts'
import { run, start } from '../support/processes.ts'

const MINUTE = 60_000
const versionOf = (folder, name) =>
  JSON.parse(readFileSync(join(folder, 'node_modules', name, 'package.json'), 'utf8')).version
const CONFIG = {
  stonecrop: { database: { embedded: true } },
  $production: { stonecrop: { auth: false } },
}

/** Answers the installer's two questions in a real terminal, which util-linux's `script` provides: a new database, and every feature. */
async function runInstaller(tarball, cwd) {
  const command = `npx --yes --package ${tarball} nuxt-stonecrop init`
  const env = {
    PATH: `${join(ROOT, 'node_modules/.bin')}${delimiter}${process.env.PATH}`,
    npm_config_ignore_scripts: 'true',
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
  }
  if (process.platform !== 'linux')
    return run('sh', ['-c', `${command} --graphql-client --graphql --casl --rockfoil --doctypes`], {
      cwd,
      env,
    })
  await using terminal = start(
    'script',
    ['--quiet', '--return', '--command', `stty cols 120 rows 40; ${command}`, '/dev/null'],
    { cwd, env, hasInput: true },
  )
  await terminal.waitFor(/Press Enter for a new one/)
  terminal.type('\r')
  await terminal.waitFor(/Sample doctypes/)
  terminal.type('a\r')
  expect(await terminal.exited).toEqual({
    status: 0,
    output: expect.stringContaining('Next: run `pnpm run dev`'),
  })
}

describe('the package', () => {
  let tarball, repository, browser

  beforeAll(async () => {
    // From a copy, since packing builds, and other tests are using the checkout's build.
    const packed = tempFolder()
    for (const path of [
      'package.json',
      'LICENSE',
      'README.md',
      'bin',
      'dist',
      'doctypes',
      'templates',
      'playground/server/stonecrop',
    ])
      cpSync(join(ROOT, path), join(packed, path), { recursive: true })
    await run('npm', ['pkg', 'delete', 'scripts.prepare'], { cwd: packed })
    tarball = join(packed, (await run('npm', ['pack', '--silent'], { cwd: packed })).trim())

    repository = tempFolder()
    const files = (
      await run('git', ['ls-files', '--cached', '--others', '--exclude-standard'], { cwd: ROOT })
    )
      .trim()
      .split('\n')
    for (const path of files.filter((file) => existsSync(join(ROOT, file))))
      cpSync(join(ROOT, path), join(repository, path))
    for (const args of [['init'], ['add', '.'], ['commit', '--message', 'Snapshot']]) {
      await run('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', ...args], {
        cwd: repository,
      })
    }
    browser = await openBrowser()
  })
  afterAll(() => browser?.close())

  async function installAndDoMainJob(dependencies, install, { files, alsoCheck } = {}) {
    const folder = tempFolder({
      'package.json': {
        name: 'app',
        private: true,
        type: 'module',
        dependencies: {
          nuxt: versionOf(ROOT, 'nuxt'),
          vue: versionOf(ROOT, 'vue'),
          ...dependencies,
        },
      },
      'nuxt.config.ts': nuxtConfig(CONFIG),
      'app/app.vue': STARTER_APP,
      'doctypes/task.json': TASK,
      ...files,
    })
    await install(folder)
    expect(
      await run(join(folder, 'node_modules/.bin/stonecrop'), ['check'], { cwd: folder }),
    ).toContain(', 0 errors')

    const page = await browser.newPage()
    {
      await using dev = await startDev(folder)
      await doMainJob(page, dev.url, 'In development')
      await page.goto('about:blank')
    }
    await using built = await startOutput(await buildElsewhere(folder))
    await doMainJob(page, built.url, 'In production')
    expect(await built.api.query('{ allTasks { nodes { title } } }')).toEqual({
      allTasks: { nodes: [{ title: 'In production' }] },
    })
    await alsoCheck?.(built, page)
    expect(browser.faults).toEqual([])
    return folder
  }

  it('is clean under publint', async () => {
    const { messages } = await publint({
      pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
    })
    expect(messages).toEqual([])
  })

  it(
    'installs from its tarball by `npx nuxt-stonecrop init`, with pnpm, no hoisting and no install scripts',
    { timeout: 8 * MINUTE },
    async () => {
      const files = {
        'pnpm-workspace.yaml': 'hoist: false\n',
        'app/pages/own.vue':
          "<script setup>const client = useStonecropClient(), { data } = await useAsyncData(() => client.count('task'))</script><template><h1>{{ data }} task</h1></template>",
      }
      const folder = await installAndDoMainJob({}, (cwd) => runInstaller(tarball, cwd), {
        files,
        async alsoCheck(built, page) {
          await visit(page, `${built.url}/own`)
          expect([
            await page.textContent('h1'),
            await built.api.count('sales-order'),
            built.output(),
          ]).toEqual(['1 task', 0, expect.stringContaining('asks for "save"')])
        },
      })
      expect(
        ['postgraphile', '.pnpm/node_modules/postgraphile'].map((name) =>
          existsSync(join(folder, 'node_modules', name)),
        ),
      ).toEqual([false, false])
    },
  )

  it(
    'installs from a git URL with npm, beside another graphql',
    { timeout: 8 * MINUTE },
    async () => {
      const files = {
        'server/api/own.ts':
          "import { version } from 'graphql'\nexport default defineEventHandler(() => version)",
        // Nitro 2.14 traces the wrong files of graphql 17, with or without this module.
        'nuxt.config.ts': nuxtConfig({
          ...CONFIG,
          nitro: { externals: { traceInclude: ['node_modules/graphql/index.mjs'] } },
        }),
      }
      const install = (cwd) =>
        run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund'], { cwd })
      const folder = await installAndDoMainJob(
        { graphql: '^17', 'nuxt-stonecrop': `git+file://${repository}` },
        install,
        {
          files,
          async alsoCheck(built) {
            expect(await (await fetch(`${built.url}/api/own`)).text()).toMatch(/^17\./)
          },
        },
      )
      expect(existsSync(join(folder, 'node_modules/nuxt-stonecrop/dist/src/module.d.ts'))).toBe(
        true,
      )
    },
  )
})
