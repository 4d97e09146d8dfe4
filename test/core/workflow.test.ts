import { describe, expect, it, vi } from 'vitest'
import { createMachine } from 'xstate'
import { Doctype, registerAction, Registry, Stonecrop } from '../../runtime/core/index.ts'

const MACHINE = {
  id: 'task',
  initial: 'draft',
  states: {
    draft: { on: { SUBMIT: 'pending' } },
    pending: { on: { APPROVE: 'completed', REJECT: 'draft' } },
    completed: { type: 'final' },
  },
}
const pause = () => new Promise((resolve) => setTimeout(resolve))

function recordWith(config, record = {}) {
  const stonecrop = new Stonecrop(new Registry())
  stonecrop.registry.addDoctype(Doctype.fromObject({ name: 'Task', ...config }))
  stonecrop.addRecord('task', 't', record)
  return { stonecrop, node: stonecrop.getRecordById('Task', 't'), log: stonecrop.operationLog }
}

describe('field triggers', () => {
  it('run in order, set off others, and are undone with their edit', async () => {
    registerAction('slugify', ({ record, afterValue }) =>
      pause().then(() => record.set('slug', afterValue.toLowerCase())),
    )
    const actions = {
      title: [
        'slugify',
        ({ record, beforeValue }) => record.set('note', `${beforeValue} > ${record.get('slug')}`),
      ],
      slug: [({ record }) => record.set('touched', true)],
    }
    const { stonecrop, node, log } = recordWith({ actions }, { title: 'Old' })
    node.set('title', 'NEW')
    await stonecrop.whenSettled()
    expect(node.get()).toEqual({ title: 'NEW', slug: 'new', note: 'Old > new', touched: true })
    log.undo()
    await stonecrop.whenSettled()
    expect(node.get()).toEqual({ title: 'Old' })
  })

  it('match the rows of a list by *, but not rows that only moved', async () => {
    const seen = []
    const rows = [
      { _id: 'a', qty: 1 },
      { _id: 'b', qty: 2 },
    ]
    const { stonecrop, node } = recordWith(
      {
        actions: {
          'items.*.qty': [({ fieldname, afterValue }) => seen.push([fieldname, afterValue])],
        },
      },
      { items: rows },
    )
    node.set('items', [rows[1], { ...rows[0], qty: 7 }])
    await stonecrop.whenSettled()
    expect(seen).toEqual([['items.1.qty', 7]])
  })

  it.each([
    [
      'one throws',
      {
        title: [({ record }) => record.set('slug', 'half'), () => Promise.reject(new Error('No.'))],
      },
      /No\./,
    ],
    [
      'one is not registered',
      { title: [({ record }) => record.set('slug', 'half'), 'absent'] },
      /"absent".*registerAction/,
    ],
    [
      'they loop',
      {
        title: [({ record }) => record.set('a', 0)],
        a: [({ record, afterValue }) => record.set('b', afterValue + 1)],
        b: [({ record, afterValue }) => record.set('a', afterValue + 1)],
      },
      /Break the loop/,
    ],
  ])('are rolled back when %s, and the edit stays', async (_name, actions, message) => {
    using _quiet = vi.spyOn(console, 'error').mockImplementation(() => {})
    const { stonecrop, node, log } = recordWith({ actions })
    node.set('title', 'Typed')
    await stonecrop.whenSettled()
    expect([node.get(), log.operations.value.at(-1).error]).toEqual([
      { title: 'Typed' },
      expect.stringMatching(message),
    ])
  })
})

describe.each([
  ['an XState config', MACHINE],
  ['an XState machine', createMachine(MACHINE)],
  [
    'states and actions',
    {
      states: ['draft', 'pending', 'completed'],
      actions: {
        SUBMIT: { allowedStates: ['draft'], nextState: 'pending' },
        APPROVE: { allowedStates: ['pending'], nextState: 'completed' },
        REJECT: { allowedStates: ['pending'], nextState: 'draft' },
      },
    },
  ],
])('a workflow given as %s', (_name, workflow) => {
  it('offers and runs the transitions of the present state', async () => {
    const action = vi.fn()
    const { stonecrop, node, log } = recordWith({ workflow, actions: { SUBMIT: [action] } })
    const offered = () =>
      stonecrop.registry
        .getDoctype('task')
        .getAvailableTransitions(stonecrop.getRecordState('task', 't'))
        .map(({ name, targetState }) => [name, targetState])
    expect(offered()).toEqual([['SUBMIT', 'pending']])
    expect(await node.triggerTransition('APPROVE')).toMatchObject({
      success: false,
      state: 'draft',
    })
    expect(await node.triggerTransition('SUBMIT', { fsmContext: { by: 'me' } })).toEqual({
      success: true,
      state: 'pending',
      error: null,
    })
    expect(action).toHaveBeenCalledExactlyOnceWith(
      expect.objectContaining({
        recordId: 't',
        currentState: 'draft',
        targetState: 'pending',
        fsmContext: { by: 'me' },
      }),
    )
    expect([node.get('status'), offered()]).toEqual([
      'pending',
      [
        ['APPROVE', 'completed'],
        ['REJECT', 'draft'],
      ],
    ])
    expect([log.operations.value.at(-1).type, log.undo()]).toEqual(['transition', false])
  })

  it('stays where it was when an action fails', async () => {
    const { node } = recordWith({
      workflow,
      actions: {
        SUBMIT: [
          ({ record }) => record.set('sentAt', 1),
          () => Promise.reject(new Error('Offline.')),
        ],
      },
    })
    expect([await node.triggerTransition('SUBMIT'), node.get()]).toEqual([
      { success: false, state: 'draft', error: 'Offline.' },
      {},
    ])
  })
})

it('judges the guards of a machine on the context that is passed', async () => {
  const workflow = createMachine({
    initial: 'a',
    states: {
      a: { on: { GO: { target: 'b', guard: ({ context }) => context.total > 0 } } },
      b: {},
    },
  })
  const { node } = recordWith({ workflow })
  expect([
    (await node.triggerTransition('GO', { fsmContext: { total: 0 } })).state,
    (await node.triggerTransition('GO', { fsmContext: { total: 1 } })).state,
  ]).toEqual(['a', 'b'])
})
