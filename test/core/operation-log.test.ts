import fc from 'fast-check'
import { afterEach, expect, it, vi } from 'vitest'
import { Doctype, Registry, Stonecrop } from '../../runtime/core/index.ts'
import { freeze } from '../../runtime/core/records/draft.ts'
import { runs } from '../support/property.ts'

function setUp(record = { title: '', done: false }) {
  const stonecrop = new Stonecrop(new Registry())
  for (const id of ['a', 'b'])
    stonecrop.addRecord('task', id, Object.isFrozen(record) ? record : structuredClone(record))
  return { stonecrop, store: stonecrop.getStore(), log: stonecrop.operationLog }
}

afterEach(() => vi.useRealTimers())

it('makes one step of typing, until a pause or another field', () => {
  vi.useFakeTimers()
  const { store, log } = setUp()
  for (const text of ['C', 'Ca', 'Call']) store.set('task.a.title', text)
  vi.advanceTimersByTime(1500)
  store.set('task.a.title', 'Call Bo')
  store.set('task.a.done', true)
  const undone = () => [log.undo(), { ...store.get('task.a') }]
  expect([undone(), undone(), undone(), undone()]).toEqual([
    [true, { title: 'Call Bo', done: false }],
    [true, { title: 'Call', done: false }],
    [true, { title: '', done: false }],
    [false, { title: '', done: false }],
  ])
  expect([log.canUndo.value, log.canRedo.value]).toEqual([false, true])
  store.set('task.a.title', 'Other')
  expect(log.redo()).toBe(false)
})

it('undoes a batch as one step, and takes back one that throws', () => {
  const { store, log } = setUp()
  log.batch(() => ['a', 'b'].forEach((id) => store.set(`task.${id}.done`, true)), 'Finish all')
  expect(() => log.batch(() => [store.set('task.a.title', 'Lost'), JSON.parse('{')])).toThrow(
    SyntaxError,
  )
  expect([store.get('task.a.title'), log.operations.value]).toMatchObject([
    '',
    [{ type: 'batch', description: 'Finish all' }],
  ])
  log.undo()
  expect([store.get('task.a.done'), store.get('task.b.done')]).toEqual([false, false])
})

it('travels to any step, keeps to one record when asked, and keeps only so many', () => {
  const { store, log } = setUp()
  log.configure({ maxOperations: 4, typingMs: 0 })
  for (const step of [1, 2, 3, 4, 5, 6]) store.set(`task.${step % 2 ? 'a' : 'b'}.title`, step)
  const titlesAt = (index) =>
    [
      log.goTo(index),
      store.get('task.a.title'),
      store.get('task.b.title'),
      log.currentIndex.value,
    ].slice(1)
  expect([0, -1, 2, 3].map(titlesAt)).toEqual([
    [3, 2, 0],
    [1, 2, -1],
    [5, 4, 2],
    [5, 6, 3],
  ])
  log.undo('task.a')
  expect([store.get('task.a.title'), store.get('task.b.title')]).toEqual([3, 6])
})

it('notes what the server did, and never undoes it', async () => {
  const { stonecrop, store, log } = setUp()
  const workflow = {
    states: ['Open', 'Closed'],
    actions: { close: { nextState: 'Closed' }, print: { stateless: true } },
  }
  stonecrop.registry.addDoctype(Doctype.fromObject({ name: 'task', workflow }))
  stonecrop.setClient({ runAction: async () => ({ success: true, data: null, error: null }) })
  store.set('task.b.title', 'Elsewhere')
  store.set('task.a.title', 'Sent')
  await stonecrop.dispatchAction('task', 'print', ['a'])
  expect(log.nextUndo().path).toBe('task.a.title')
  await stonecrop.dispatchAction('task', 'close', [{ id: 'a' }])
  expect(log.getOperationsFor('task.a').map(({ type, reversible }) => [type, reversible])).toEqual([
    ['set', false],
    ['action', false],
    ['transition', false],
  ])
  log.goTo(-1)
  expect([store.get('task.a.title'), store.get('task.b.title')]).toEqual(['Sent', ''])
})

it('restores the start when any edits are undone, and the end when they are redone', () => {
  const path = fc
    .tuple(
      fc.constantFrom('a', 'b', 'c'),
      fc.array(fc.constantFrom('title', 'rows', '0', '1', '2', '__proto__', 'x.y'), {
        maxLength: 3,
      }),
    )
    .map(([id, keys]) => ['task', id, ...keys])
  const edit = fc.record({
    path,
    value: fc.option(fc.jsonValue({ maxDepth: 2 }), { nil: undefined, freq: 4 }),
  })
  const step = fc.oneof(
    { arbitrary: edit, weight: 6 },
    fc.array(edit, { maxLength: 3 }),
    fc.constantFrom('undo', 'redo'),
  )
  fc.assert(
    fc.property(fc.array(step, { maxLength: 25 }), fc.boolean(), (steps, isFrozen) => {
      const record = { title: 'T', rows: [{ title: 'R' }, 5] }
      const { store, log } = setUp(isFrozen ? freeze(record) : record)
      const snapshot = () => JSON.parse(JSON.stringify(store.get()))
      const apply = ({ path, value }) =>
        value === undefined ? store.delete(path) : store.set(path, structuredClone(value))
      const start = snapshot()
      for (const next of steps) {
        if (typeof next === 'string') log[next]()
        else if (Array.isArray(next)) log.batch(() => next.forEach(apply))
        else apply(next)
      }
      while (log.redo());
      const end = snapshot()
      while (log.undo());
      expect(snapshot()).toEqual(start)
      while (log.redo());
      expect(snapshot()).toEqual(end)
    }),
    runs(400),
  )
})
