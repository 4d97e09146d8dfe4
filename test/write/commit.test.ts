// `success` means that PostgreSQL has committed, whatever the app's code did with its connection.
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest'
import { registerHandler, registerHooks } from '../../runtime/server/index.ts'
import { startApi } from '../support/api.ts'
import { doctype, field } from '../support/doctypes.ts'
import { transferOf } from '../support/transfer.ts'

const DOCTYPES = [
  doctype('Note', [field('text')], { workflow: { actions: { run: { handler: 'run' } } } }),
]
const DUPLICATE = { text: 'insert into tag values (1)' }

let api, handler, afterWrite, committed
const storedTexts = () => api.db.column('select text from note')
const saveNote = (stonecrop) => stonecrop.save('Note', { data: { text: 'Saved' } })

beforeAll(async () => {
  registerHandler('run', (_args, context) => handler(context))
  registerHooks('Note', {
    afterWrite: (context) => afterWrite?.(context),
    afterCommit: ({ record }) => committed.push(record.text),
  })
  api = await startApi(DOCTYPES, {
    poolSize: 1,
    sql: 'create table tag (id integer primary key); insert into tag values (1)',
  })
})
beforeEach(async () => {
  afterWrite = undefined
  committed = []
  await api.db.sql('truncate note')
})
afterAll(() => api.close())

it.each([
  [
    'catches the error of its own statement',
    (pgClient) => pgClient.query(DUPLICATE).catch(() => {}),
  ],
  [
    'does not wait for a statement that fails',
    (pgClient) => void pgClient.query(DUPLICATE).catch(() => {}),
  ],
  ['rolls back', (pgClient) => pgClient.query({ text: 'rollback' })],
  [
    'commits, and then fails',
    (pgClient) => pgClient.query({ text: 'COMMIT;' }).then(() => pgClient.query(DUPLICATE)),
  ],
  [
    'rolls back among other statements',
    (pgClient) => pgClient.query({ text: 'select 1; rollback' }),
  ],
  ['rolls back and begins anew', (pgClient) => pgClient.rawClient.query('rollback; begin')],
])('fails, with nothing stored, if a handler saves and then %s', async (_what, misuse) => {
  handler = async ({ stonecrop, pgClient }) => {
    await saveNote(stonecrop)
    await misuse(pgClient)
    return 'done'
  }
  expect(await api.act('Note', 'run')).toMatchObject({ success: false, code: 'INTERNAL' })
  expect(await storedTexts()).toEqual([])
  expect(committed).toEqual([])
})

it('writes nothing more once a handler has ended the transaction', async () => {
  handler = async ({ stonecrop, pgClient }) => {
    await pgClient.rawClient.query('rollback')
    await pgClient.query({ text: "insert into note (text) values ('Alone')" })
    await saveNote(stonecrop)
  }
  expect((await api.act('Note', 'run')).success).toBe(false)
  expect(await storedTexts()).toEqual([])
})

it('fails an import whose hook catches the error of its own statement', async () => {
  afterWrite = ({ pgClient }) => pgClient.query(DUPLICATE).catch(() => {})
  expect((await transferOf(api).load('Note', 'text\nImported')).success).toBe(false)
  expect(await storedTexts()).toEqual([])
})

it('succeeds if the statement that fails has a savepoint of its own', async () => {
  handler = async ({ stonecrop, pgClient }) => {
    await pgClient.withTransaction((savepoint) => savepoint.query(DUPLICATE)).catch(() => {})
    await saveNote(stonecrop)
  }
  expect((await api.act('Note', 'run')).success).toBe(true)
  expect(await storedTexts()).toEqual(['Saved'])
  expect(committed).toEqual(['Saved'])
})

it('lets a handler use savepoints of its own in plain SQL', async () => {
  handler = async ({ stonecrop, pgClient }) => {
    await pgClient.query({ text: 'savepoint mine' })
    await pgClient
      .query(DUPLICATE)
      .catch(() => pgClient.query({ text: 'rollback to savepoint mine' }))
    await saveNote(stonecrop)
  }
  expect((await api.act('Note', 'run')).success).toBe(true)
})

it('refuses a connection that a handler has kept past its action', async () => {
  let kept
  handler = ({ pgClient }) => void (kept = pgClient)
  await api.act('Note', 'run')
  await expect(kept.query({ text: 'select 1' })).rejects.toThrow('has ended')
})

it('rolls back an action whose result cannot be sent', async () => {
  handler = async ({ stonecrop }) => ({ saved: await saveNote(stonecrop), count: 1n })
  expect(await api.act('Note', 'run', [])).toMatchObject({ success: false, code: 'INTERNAL' })
  expect(await storedTexts()).toEqual([])
})
