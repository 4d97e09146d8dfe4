import { once } from 'node:events'
import { createServer } from 'node:http'
import { makeSchema } from 'postgraphile'
import { grafserv } from 'postgraphile/grafserv/node'
import { expect, inject } from 'vitest'
import { parseJson } from '../../runtime/schema/json.ts'
import { provideApplication } from '../../runtime/server/app/current.ts'
import { createService } from '../../runtime/server/database/service.ts'
import { createDiskStorage } from '../../runtime/server/files/store.ts'
import { startServer } from '../../runtime/server/plugin/start.ts'
import { createDatabase } from './database.ts'
import { sourcesOf } from './doctypes.ts'
import { tempFolder } from './files.ts'

const RESULT = '{ success data error code fieldErrors }'
const LIST = `query ($doctype: String!, $filters: JSON, $search: String, $orderBy: String, $limit: Int, $offset: Int, $after: String, $options: JSON) {
  result: stonecropRecords(doctype: $doctype, filters: $filters, search: $search, orderBy: $orderBy, limit: $limit, offset: $offset, after: $after, options: $options)`

/** Any middleware of the app's closes the shortcut. */
const CLOSES_SHORTCUT = {
  name: 'ClosesShortcutPlugin',
  grafast: { middleware: { execute: (next) => next() } },
}

/** Calls a GraphQL endpoint over HTTP. A read that has errors rejects with the first one's message and code. */
export function callerOf(endpoint, headers = {}) {
  const post = (body) =>
    fetch(endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    })
  const graphql = async (query, variables) =>
    parseJson(await (await post({ query, variables })).text())
  const query = async (text, variables) => {
    const { data, errors } = await graphql(text, variables)
    if (errors) throw Object.assign(new Error(errors[0].message), errors[0].extensions)
    return data
  }
  const result = async (text, variables) => (await query(text, variables)).result
  const act = (doctype, action, args, requestId) =>
    result(
      `mutation ($doctype: String!, $action: String!, $args: JSON, $requestId: String) { result: stonecropAction(doctype: $doctype, action: $action, args: $args, requestId: $requestId) ${RESULT} }`,
      { doctype, action, args, requestId },
    )
  const bulk = (doctype, action, items, requestId) =>
    result(
      `mutation ($doctype: String!, $action: String!, $items: [JSON!]!, $requestId: String) { result: stonecropBulkAction(doctype: $doctype, action: $action, items: $items, requestId: $requestId) ${RESULT} }`,
      { doctype, action, items, requestId },
    )
  const succeed = async (pending) => {
    const answer = await pending
    expect(answer.error).toBeNull()
    return answer.data
  }
  const read = (doctype, id, options) =>
    result(
      'query ($doctype: String!, $id: String!, $options: JSON) { result: stonecropRecord(doctype: $doctype, id: $id, options: $options) { data truncatedLinks } }',
      { doctype, id: String(id), options },
    )
  const page = (doctype, args = {}) =>
    result(`${LIST} { data hasMore cursor truncatedLinks } }`, { doctype, ...args })
  const request = (path, init) =>
    fetch(new URL(path, endpoint), {
      redirect: 'manual',
      ...init,
      headers: { ...headers, ...init?.headers },
    })
  return {
    request,
    send: (path, body) =>
      request(`_stonecrop/${path}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body ?? {}),
      }),
    upload: (name, body, type = 'text/plain') =>
      request(`_stonecrop/files?${new URLSearchParams({ name })}`, {
        method: 'POST',
        body,
        headers: { 'content-type': type },
        duplex: 'half',
      }),
    me: () => result('{ result: stonecropMe { id name roles rules } }'),
    meta: (doctype) =>
      result(
        'query ($doctype: String!) { result: stonecropMeta(doctype: $doctype) { fields links workflow layout can titleField searchFields defaultOrder } }',
        { doctype },
      ),
    actions: async (doctype, id) =>
      (
        await result(
          'query ($doctype: String!, $id: String!) { result: stonecropRecord(doctype: $doctype, id: $id) { actions } }',
          { doctype, id: String(id) },
        )
      ).actions,
    endpoint,
    headers,
    post,
    graphql,
    query,
    act,
    bulk,
    read,
    page,
    as: (others) => callerOf(endpoint, others),
    save: (doctype, args) => act(doctype, 'save', [args]),
    create: (doctype, data) => succeed(act(doctype, 'save', [{ data }])),
    createAll: (doctype, rows) =>
      succeed(
        bulk(
          doctype,
          'save',
          rows.map((data) => ({ data })),
        ),
      ),
    update: (doctype, id, data) => succeed(act(doctype, 'save', [{ id, data }])),
    get: async (doctype, id, options) => (await read(doctype, id, options)).data,
    list: async (doctype, args) => (await page(doctype, args)).data,
    count: async (doctype, args = {}) =>
      (await result(`${LIST} { count } }`, { doctype, ...args })).count,
    aggregate: (doctype, args) =>
      result(
        'query ($doctype: String!, $filters: JSON, $groupBy: [String!], $metrics: [String!]!) { result: stonecropAggregate(doctype: $doctype, filters: $filters, groupBy: $groupBy, metrics: $metrics) }',
        { doctype, ...args },
      ),
    search: (text, args) =>
      result(
        'query ($text: String!, $doctypes: [String!], $limit: Int) { result: stonecropSearch(text: $text, doctypes: $doctypes, limit: $limit) { doctype id title } }',
        { text, ...args },
      ),
    history: (doctype, id, args) =>
      result(
        'query ($doctype: String!, $id: String!, $limit: Int, $offset: Int) { result: stonecropHistory(doctype: $doctype, id: $id, limit: $limit, offset: $offset) { at user action changes } }',
        { doctype, id: String(id), ...args },
      ),
  }
}

/** Serves a preset on a free port of this machine. */
export async function servePreset(preset) {
  const { schema } = await makeSchema(preset)
  return listen({ schema, preset })
}

async function listen({ schema, preset }) {
  const instance = grafserv({ schema, preset })
  const server = createServer()
  await instance.addTo(server)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const stop = async () => {
    server.closeAllConnections()
    server.close()
    await instance.release()
  }
  return { ...callerOf(`http://127.0.0.1:${server.address().port}/graphql`), schema, stop }
}

/** The API on a real database: a new one, prepared by `sql`, unless `db` is given. Use it with `await using`, or call `close`. */
export async function startApi(
  doctypes,
  { db: given, sql, poolSize, preset: own, ...settings } = {},
) {
  const db = given ?? (await createDatabase())
  if (sql) await db.sql(sql)
  const service = createService(db.url, { poolSize, limits: settings.limits })
  const { pool } = service.adaptorSettings
  const statements = []
  pool.on('connect', (client) => {
    const run = client.query.bind(client)
    client.query = (config, ...rest) => {
      if (typeof config !== 'string') statements.push(config)
      return run(config, ...rest)
    }
  })
  const release = async () => {
    const lent = pool.totalCount - pool.idleCount
    await service.release()
    if (!given) await db.drop()
    expect(lent, 'connections that were not given back').toBe(0)
  }

  const files = tempFolder()
  const preset = inject('isShortcutClosed')
    ? { extends: own ? [own] : [], plugins: [CLOSES_SHORTCUT] }
    : own
  const starting = startServer({
    sources: sourcesOf(doctypes),
    service,
    url: '/graphql',
    hasRuru: false,
    auth: false,
    storage: createDiskStorage(files),
    preset,
    ...settings,
  })
  const served = await starting
    .then((started) => {
      provideApplication(async () => started.application)
      return listen(started)
    })
    .catch(async (error) => {
      await release()
      throw error
    })
  const close = () => served.stop().then(release)
  return {
    ...served,
    db,
    files,
    close,
    [Symbol.asyncDispose]: close,
    /** The SQL statements that `work` causes. */
    async statementsOf(work) {
      statements.length = 0
      await work()
      return statements.splice(0)
    },
  }
}
