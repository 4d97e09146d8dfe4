// Each of these reaches into a dependency's private parts, and could lose its hold in an upgrade
// without any other sign. Those that show in behaviour are tested with that behaviour:
//
// - pg's socket, and `rawClient`: production/shares.test.ts (limits.resultBytes), write/commit.test.ts
// - the words of pg-pool's timeout: production/operation.test.ts
// - Grafserv's streams: transfer/export.test.ts
// - Grafserv's h3 adaptor: browser/production.test.ts
// - Nitro's dynamic import in development: browser/development.test.ts
// - Vue's imported props: package/install.test.ts
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { resolvePreset } from 'graphile-config'
import { postgraphile } from 'postgraphile'
import { makePgAdaptorWithPgClient } from 'postgraphile/adaptors/pg'
import { grafserv } from 'postgraphile/grafserv/node'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { connectionLenderOf } from '../../runtime/server/database/service.ts'
import {
  createStonecropPlugin,
  createStonecropPreset,
  defineStonecropUser,
  loadDoctypes,
  makePgService,
} from '../../runtime/server/index.ts'
import { HEAP_FLAGS } from '../../src/node-flags.ts'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, TASK } from '../support/doctypes.ts'
import { ROOT, tempFolder } from '../support/files.ts'

const runNode = (args, cwd) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' })

const presetWith = (plugin) => ({ plugins: [{ name: 'ProbePlugin', ...plugin }] })

describe("graphile-build's behaviours", () => {
  async function buildSchema() {
    let captured
    function init(spec, build) {
      captured = build
      return spec
    }
    const preset = presetWith({ schema: { hooks: { init } } })
    await (await startApi([TASK, doctype('Note', [field('text')])], { preset })).close()
    return {
      behavior: captured.behavior,
      taskCodec: captured.input.pgRegistry.pgResources.task.codec,
    }
  }

  it("are looked up among one table's columns", async () => {
    const { behavior, taskCodec } = await buildSchema()
    behavior.pgCodecAttributeBehavior([taskCodec, 'title'])
    const searched = behavior.behaviorEntities.pgCodecAttribute.listCache.get(2)
    expect(new Set(searched.map(([codec]) => codec.name))).toEqual(new Set([taskCodec.name]))
  })

  it('are matched against a filter only once', async () => {
    const { behavior, taskCodec } = await buildSchema()
    // graphile-build reads this entry each time that it works an answer out.
    const readEntry = vi.fn(() => ({ entities: { pgCodecAttribute: { registeredBy: [] } } }))
    Object.defineProperty(behavior.behaviorRegistry, 'probe', { get: readEntry, enumerable: true })

    behavior.pgCodecAttributeMatches([taskCodec, 'title'], 'probe')
    expect(readEntry).toHaveBeenCalled()

    readEntry.mockClear()
    behavior.pgCodecAttributeMatches([taskCodec, 'title'], 'probe')
    expect(readEntry).not.toHaveBeenCalled()
  })
})

describe('a connection', () => {
  async function createServiceOfOneConnection() {
    const db = await createDatabase()
    const service = makePgService({ connectionString: db.url, poolConfig: { max: 1 } })
    onTestFinished(async () => {
      await service.release()
      await db.drop()
    })
    return service
  }

  async function withConnection(work) {
    const { adaptorSettings } = await createServiceOfOneConnection()
    await makePgAdaptorWithPgClient(adaptorSettings.pool)(null, work)
  }

  const divide = (db, divisor, name = 'divide') =>
    db.query({ name, text: 'select 12 / $1::int, null', values: [divisor], arrayMode: true })

  const preparedNames = async (db) =>
    (await db.query({ text: 'select name from pg_prepared_statements' })).rows.map(
      ({ name }) => name,
    )

  it("prepares its statements, since pg's processID shows that it has no pooler", () =>
    withConnection(async (db) => {
      await divide(db, '2')
      expect(await preparedNames(db)).toEqual(['divide'])
    }))

  it('runs a prepared statement again without asking for its columns', () =>
    withConnection(async (db) => {
      const askForColumns = vi.spyOn(db.rawClient.connection, 'describe')
      await divide(db, '2')
      expect(askForColumns).toHaveBeenCalledOnce()

      expect(await divide(db, '3')).toMatchObject({ rows: [[4, null]], rowCount: 1 })
      expect(askForColumns).toHaveBeenCalledOnce()
    }))

  it('reports the error of a statement that is run again, and goes on', () =>
    withConnection(async (db) => {
      await divide(db, '2')
      await expect(divide(db, '0')).rejects.toThrow('division by zero')
      expect((await divide(db, '4')).rows).toEqual([[3, null]])
    }))

  it('prepares a statement anew once @dataplan/pg has deallocated it', () =>
    withConnection(async (db) => {
      await divide(db, '2')
      // It keeps 100 statements, and we remember the columns of 200.
      for (let index = 0; index < 150; index++) await divide(db, '2', `other${index}`)
      expect(await preparedNames(db)).not.toContain('divide')

      expect((await divide(db, '4')).rows).toEqual([[3, null]])
    }))

  it('is not spoilt by work that throws synchronously', async () => {
    const lend = connectionLenderOf(await createServiceOfOneConnection())
    const fail = () => {
      throw new Error('At once')
    }
    await expect(lend(fail)).rejects.toThrow('At once')
    expect((await lend((db) => divide(db, '4'))).rows).toEqual([[3, null]])
  })
})

describe('when large documents add up', () => {
  const QUERY = '{ allTasks { totalCount } }'

  async function start() {
    const documents = []
    function execute(next, { args }) {
      documents.push(args.document)
      return next()
    }
    const api = await startApi([TASK], {
      preset: presetWith({ grafast: { middleware: { execute } } }),
    })
    onTestFinished(api.close)
    return {
      /** Runs the query, and gives the operation as Grafserv parsed it. */
      async runQuery() {
        await api.query(QUERY)
        return documents.at(-1).definitions[0]
      },
      async sendLargeDocuments() {
        for (let index = 0; index < 12; index++) {
          await api.query(`{ __typename } # ${index} ${'x'.repeat(100_000)}`)
        }
      },
      hasPlanOf(operation) {
        const { grafast } = api.schema.extensions
        return Reflect.ownKeys(grafast).some((key) => grafast[key]?.get?.(operation))
      },
    }
  }

  it('Grafserv lets go of the documents that it has parsed', async () => {
    const { runQuery, sendLargeDocuments } = await start()
    const operation = await runQuery()
    expect(await runQuery()).toBe(operation)

    await sendLargeDocuments()
    expect(await runQuery()).not.toBe(operation)
  })

  it('Grafast lets go of its plans', async () => {
    const { runQuery, sendLargeDocuments, hasPlanOf } = await start()
    const operation = await runQuery()
    expect(hasPlanOf(operation)).toBe(true)

    await sendLargeDocuments()
    expect(hasPlanOf(operation)).toBe(false)
  })
})

it("runs Grafserv's middleware on the body of a request for an event stream", async () => {
  function processGraphQLRequestBody(next, { body }) {
    body.query = '{ replaced: __typename }'
    return next()
  }
  const preset = presetWith({ grafserv: { middleware: { processGraphQLRequestBody } } })
  await using api = await startApi([TASK], { preset })

  const response = await api.as({ accept: 'text/event-stream' }).post({ query: '{ __typename }' })
  expect(await response.text()).toContain('data: {"data":{"replaced":"Query"}}')
})

it("asks a preset's context for a route without admitting the caller a second time", async () => {
  const identify = vi.fn(() => ({ id: 'ada', roles: ['Administrator'] }))
  const context = vi.fn(() => ({}))
  defineStonecropUser(identify)
  loadDoctypes(tempFolder({ 'task.json': TASK }))
  await using db = await createDatabase()
  const preset = resolvePreset({
    extends: [createStonecropPreset()],
    plugins: [createStonecropPlugin({ auth: { developer: false } })],
    pgServices: [makePgService({ pool: db.pool })],
    grafast: { context },
  })
  // Grafserv and the schema share a preset that is resolved already. Made before the schema is
  // ready, Grafserv has Grafast keep its middleware on that preset before we copy it.
  const instance = postgraphile(preset)
  const serv = instance.createServ(grafserv)
  await using server = createServer()
  await serv.addTo(server)
  await once(server.listen(0, '127.0.0.1'), 'listening')

  const response = await fetch(
    `http://127.0.0.1:${server.address().port}/_stonecrop/export?doctype=task`,
  )
  await response.text()
  await instance.release()

  expect(response.status).toBe(200)
  expect(context).toHaveBeenCalledOnce()
  expect(identify).toHaveBeenCalledOnce()
})

describe('an install that is laid out wrongly', () => {
  const manifestOf = (name) =>
    JSON.parse(readFileSync(join(ROOT, 'node_modules', name, 'package.json'), 'utf8'))

  /** Read from the real packages, so that one that PostGraphile adds or renames must be covered too. */
  const USERS_OF_GRAPHQL = Object.keys(manifestOf('postgraphile').dependencies).filter(
    (name) => manifestOf(name).peerDependencies?.graphql,
  )

  /** Stand-ins for those packages. Each has a graphql of its own, and only PostGraphile has @dataplan/json. */
  function createInstall() {
    const files = {
      'mend.mts': readFileSync(join(ROOT, 'runtime/server/graphile-install.ts'), 'utf8'),
      'node_modules/postgraphile/node_modules/@dataplan/json/index.js':
        'module.exports = "postgraphile"',
    }
    for (const name of ['postgraphile', ...USERS_OF_GRAPHQL]) {
      files[`node_modules/${name}/index.js`] = 'exports.load = (name) => require(name)'
      files[`node_modules/${name}/node_modules/graphql/index.js`] = `module.exports = "${name}"`
    }
    return tempFolder(files)
  }

  /** The package whose copy of `dependency` the package `user` gets. */
  function ownerOf(dependency, user, flags = ['--import', './mend.mts']) {
    const script = `require('${user}').load('${dependency}')`
    return runNode([...flags, '--print', script], createInstall()).trim()
  }

  it('gives a package its own graphql if it is not mended', () => {
    expect(ownerOf('graphql', 'grafast', [])).toBe('grafast')
  })

  it.each(USERS_OF_GRAPHQL)("gives %s PostGraphile's graphql", (name) => {
    expect(ownerOf('graphql', name)).toBe('postgraphile')
  })

  it('lets graphile-build-pg find @dataplan/json', () => {
    expect(ownerOf('@dataplan/json', 'graphile-build-pg')).toBe('postgraphile')
  })
})

it.each(HEAP_FLAGS)('finds %s among the options of V8', (flag) => {
  const [name] = flag.replace('--no-', '--').split('=')
  expect(runNode(['--v8-options'])).toContain(`  ${name} (`)
})
