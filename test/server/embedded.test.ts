import { chmodSync, chownSync, cpSync, existsSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import { describe, expect, it } from 'vitest'
import { useEmbeddedDatabase } from '../../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../../runtime/server/database/embedded/programs.ts'
import { ROOT, tempFolder } from '../support/files.ts'
import { run, start } from '../support/processes.ts'

const programs = findInstalledPrograms()
const isRoot = process.getuid?.() === 0

async function sql(url, text) {
  const client = new pg.Client(url).on('error', () => {})
  await client.connect()
  return (await client.query(text).finally(() => client.end())).rows
}

/** A command that holds the database until it is stopped. */
const holderScript = (
  folder,
  module = join(ROOT, 'runtime/server/database/embedded/index.ts'),
  used = programs,
) => `
  const { useEmbeddedDatabase } = await import(${JSON.stringify(module)})
  console.log((await useEmbeddedDatabase(${JSON.stringify(folder)}, ${JSON.stringify(used)})).url)
  setInterval(() => {}, 1000)`

const postmasterOf = (folder) =>
  Number.parseInt(readFileSync(join(folder, 'postgres/postmaster.pid'), 'utf8'))

describe('the embedded database', () => {
  it('starts below a private folder, whose permissions it leaves alone, and admits only its password', async () => {
    const parent = tempFolder()
    cpSync(programs.native, join(parent, 'native'), { recursive: true, verbatimSymlinks: true })
    const folder = join(parent, 'my app (ü)', '.data')
    const { url, release } = await useEmbeddedDatabase(folder, {
      ...programs,
      native: join(parent, 'native'),
    })
    expect(
      await sql(url, "select current_setting('listen_addresses') as host, lower('Ü') as lower"),
    ).toEqual([{ host: '127.0.0.1', lower: 'ü' }])
    await expect(sql(url.replace(/:\w+@/, ':guess@'), 'select 1')).rejects.toMatchObject({
      code: '28P01',
    })
    expect(
      [parent, folder, join(folder, 'password')].map((path) => statSync(path).mode & 0o777),
    ).toEqual([0o700, 0o700, 0o600])
    await release()
    await expect(sql(url, 'select 1')).rejects.toMatchObject({ code: 'ECONNREFUSED' })
  })

  it('is shared by commands that start at once, and runs until the last one leaves', async () => {
    const folder = join(tempFolder(), 'data')
    const [first, second] = await Promise.all([
      useEmbeddedDatabase(folder, programs),
      useEmbeddedDatabase(folder, programs),
    ])
    expect(second.url).toBe(first.url)
    await first.release()
    expect(await sql(second.url, 'select 1 as up')).toEqual([{ up: 1 }])
    await second.release()
    expect(existsSync(join(folder, 'postgres/postmaster.pid'))).toBe(false)
  })

  it('stops when its command is killed, and comes back with its data when it is killed itself', async () => {
    const folder = join(tempFolder(), 'data')
    await using holder = start(process.execPath, [
      '--input-type=module',
      '--eval',
      holderScript(folder),
    ])
    const [url] = await holder.waitFor(/postgres:\S+/)
    await sql(url, 'create table kept as select 42 as answer')

    const killed = postmasterOf(folder)
    process.kill(killed, 'SIGKILL')
    await expect
      .poll(async () => [
        postmasterOf(folder) !== killed,
        await sql(url, 'select * from kept').catch(() => []),
      ])
      .toEqual([true, [{ answer: 42 }]])

    await holder.stop('SIGKILL')
    await expect.poll(() => existsSync(join(folder, 'postgres/postmaster.pid'))).toBe(false)
    const again = await useEmbeddedDatabase(folder, programs)
    expect(await sql(again.url, 'select * from kept')).toEqual([{ answer: 42 }])
    await again.release()
  })

  it("opens a copy of a folder whose lock file names the original's server, and leaves that one running", async () => {
    const folder = join(tempFolder(), 'data')
    const original = await useEmbeddedDatabase(folder, programs)
    await sql(original.url, 'create table kept as select 42 as answer; checkpoint')
    const started = await sql(original.url, 'select pg_postmaster_start_time()')
    const copy = join(tempFolder(), 'data')
    cpSync(folder, copy, { recursive: true })
    const restored = await useEmbeddedDatabase(copy, programs)
    expect(
      await Promise.all([original, restored].map(({ url }) => sql(url, 'select * from kept'))),
    ).toEqual([[{ answer: 42 }], [{ answer: 42 }]])
    expect(await sql(original.url, 'select pg_postmaster_start_time()')).toEqual(started)
    await Promise.all([original.release(), restored.release()])
  })

  it('starts as an ordinary user, on programs that they cannot write to', async ({ skip }) => {
    skip(!isRoot, 'every other test here runs as one')
    // An account that every Unix has, other than the one that root falls back to.
    const ORDINARY = { uid: 1, gid: 1 }
    const home = (await run('mktemp', ['-d', '/tmp/stonecrop-user-XXXXXX'])).trim()
    try {
      // Copies, since this user may be unable to reach the checkout.
      for (const path of ['package.json', 'dist/runtime', 'node_modules/consola'])
        cpSync(join(ROOT, path), join(home, path), { recursive: true })
      cpSync(programs.native, join(home, 'native'), { recursive: true, verbatimSymlinks: true })
      cpSync(process.execPath, join(home, 'node'))
      chownSync(home, ORDINARY.uid, ORDINARY.gid)
      chmodSync(home, 0o700)
      await run('chmod', [
        '-R',
        'a+rX',
        ...['package.json', 'dist', 'node_modules', 'native', 'node'].map((path) =>
          join(home, path),
        ),
      ])
      const embedded = join(home, 'dist/runtime/server/database/embedded')
      const script = holderScript(join(home, 'data'), join(embedded, 'index.js'), {
        keeper: join(embedded, 'keeper.js'),
        native: join(home, 'native'),
      })
      await using holder = start(join(home, 'node'), ['--input-type=module', '--eval', script], {
        ...ORDINARY,
        cwd: home,
      })
      await holder.waitFor(/postgres:\S+/)
      expect(statSync(join(home, 'data/postgres')).uid).toBe(ORDINARY.uid)
      await holder.stop()
      await expect.poll(() => existsSync(join(home, 'data/postgres/postmaster.pid'))).toBe(false)
    } finally {
      await run('rm', ['-rf', home])
    }
  })

  it('says what to do when its programs are missing', async () => {
    await expect(
      useEmbeddedDatabase(join(tempFolder(), 'data'), { ...programs, native: '/nowhere' }),
    ).rejects.toThrow(/could not start: .*set DATABASE_URL/)
  })
})
