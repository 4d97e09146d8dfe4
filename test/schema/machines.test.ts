import fc from 'fast-check'
import { describe, expect, it, vi } from 'vitest'
import { createMachine } from 'xstate'
import { Doctype, Registry, Stonecrop } from '../../runtime/core/index.ts'
import { findAction, runTransition } from '../../runtime/schema/machine.ts'
import { checkModel } from '../../runtime/schema/model/build.ts'
import { formatProblem } from '../../runtime/schema/model/problems.ts'
import { doctype, modelOf, sourcesOf } from '../support/doctypes.ts'
import { runs } from '../support/property.ts'

const machineWith = (paid, rest = {}) => ({
  initial: 'open',
  states: { open: {}, paid, cancelled: {} },
  ...rest,
})
const CANCELS = { on: { CANCEL: 'cancelled' } }

/** Where the server lets CANCEL lead from a state. */
function targetOnServer(workflow, state) {
  const order = modelOf(doctype('Order', [], { workflow })).find('order')
  const action = findAction(order, 'CANCEL')
  return action && runTransition(order.workflow, state, action)
}

function offeredInBrowser(workflow, state) {
  return Doctype.fromObject({ name: 'Order', workflow })
    .getAvailableTransitions(state)
    .map(({ name }) => name)
}

function cancelInBrowser(workflow, status) {
  const stonecrop = new Stonecrop(new Registry())
  stonecrop.registry.addDoctype(Doctype.fromObject({ name: 'Order', workflow }))
  stonecrop.addRecord('order', 'o', { status })
  return stonecrop.getRecordById('Order', 'o').triggerTransition('CANCEL')
}

function problemsOf(workflow, rest = {}) {
  const { problems } = checkModel(sourcesOf([doctype('Order', [], { workflow, ...rest })]))
  return problems.map((problem) => `${problem.severity} ${formatProblem(problem)}`)
}

describe.each([[{}], [null], [undefined], [[{}]], [{ actions: [] }]])(
  'CANCEL: %j in a state',
  (written) => {
    const workflow = machineWith({ on: { CANCEL: written } }, CANCELS)

    it('is refused by the server', () => {
      expect(targetOnServer(workflow, 'paid')).toBeUndefined()
    })

    it('is not offered in the browser', () => {
      expect(offeredInBrowser(workflow, 'paid')).toEqual([])
    })

    it('is refused in the browser', async () => {
      expect(await cancelInBrowser(workflow, 'paid')).toMatchObject({ success: false })
    })

    it('leaves the event to the other states', () => {
      expect(targetOnServer(workflow, 'open')).toBe('cancelled')
    })

    it('gives no warning', () => {
      expect(problemsOf(workflow)).toEqual([])
    })
  },
)

it('allows an event wherever XState does', () => {
  const forbidding = [{}, undefined, [], [{}], { actions: [] }, { description: 'No.' }]
  const eventsWith = (target) =>
    fc.record(
      {
        CANCEL: fc.constantFrom(...forbidding, target, { target }, [target], { actions: 'notify' }),
        '*': fc.constantFrom(...forbidding),
      },
      { requiredKeys: [] },
    )

  fc.assert(
    fc.property(eventsWith('cancelled'), eventsWith('.cancelled'), (inState, inMachine) => {
      const workflow = machineWith({ on: inState }, { on: inMachine })
      const machine = createMachine(workflow)
      const isAllowed = machine.resolveState({ value: 'paid' }).can({ type: 'CANCEL' })
      expect(targetOnServer(workflow, 'paid') !== undefined).toBe(isAllowed)
      expect(offeredInBrowser(machine, 'paid')).toEqual(isAllowed ? ['CANCEL'] : [])
    }),
    runs(400),
  )
})

describe('a forbidden event with an entry in `actions`', () => {
  it.each([{ handler: 'refund' }, { allowedStates: ['open', 'paid'] }])(
    'stays forbidden with %j',
    (action) => {
      const workflow = machineWith(
        { on: { CANCEL: {} } },
        { ...CANCELS, actions: { CANCEL: action } },
      )
      expect(targetOnServer(workflow, 'paid')).toBeUndefined()
    },
  )

  describe('that has a handler and leads nowhere', () => {
    const workflow = machineWith(
      { on: { CANCEL: {} } },
      { actions: { CANCEL: { handler: 'refund' } } },
    )

    it('runs the handler in the state that names it', () => {
      expect(targetOnServer(workflow, 'paid')).toBe('paid')
    })

    it('runs in no other state', () => {
      expect(targetOnServer(workflow, 'open')).toBeUndefined()
    })

    it('gives a warning, since XState would forbid it', () => {
      expect(problemsOf(workflow)).toEqual([
        expect.stringMatching(/^warning .*on\.CANCEL: .*write "CANCEL": "paid"/),
      ])
    })
  })
})

describe('an event that is forbidden in every state', () => {
  const workflow = machineWith({ on: { CANCEL: {} } })

  it.each(['open', 'paid', 'unknown'])('cannot run in the state %s', (state) => {
    expect(targetOnServer(workflow, state)).toBeUndefined()
  })

  it('gives a warning, and a rule may still name it', () => {
    const permissions = [{ role: 'Clerk', can: ['CANCEL'] }]
    expect(problemsOf(workflow, { permissions })).toEqual([
      expect.stringMatching(/^warning .*can never run/),
    ])
  })
})

describe("XState's own actions", () => {
  it.each([
    ['config', (config) => config],
    ['machine', createMachine],
  ])('never run from a %s', async (_form, create) => {
    const action = vi.fn()
    const paid = { exit: action, on: { CANCEL: { target: 'cancelled', actions: action } } }
    const workflow = create({ initial: 'paid', states: { paid, cancelled: { entry: action } } })
    expect(await cancelInBrowser(workflow, 'paid')).toMatchObject({ state: 'cancelled' })
    expect(action).not.toHaveBeenCalled()
  })

  it.each([
    ['states.paid.entry', machineWith({ entry: 'notify' })],
    ['states.paid.exit', machineWith({ exit: ['notify'] })],
    [
      'states.paid.on.CANCEL.actions',
      machineWith({ on: { CANCEL: { target: 'open', actions: 'notify' } } }),
    ],
    ['states.paid.on.CANCEL[0].actions', machineWith({ on: { CANCEL: [{ actions: 'notify' }] } })],
    ['on.CANCEL.actions', machineWith({}, { on: { CANCEL: { actions: { type: 'notify' } } } })],
    ['entry', machineWith({}, { entry: 'notify' })],
  ])('give one warning at %s', (path, workflow) => {
    const [problem, ...others] = problemsOf(workflow)
    expect(problem).toContain(`warning Order.json workflow.${path}: XState's`)
    expect(problem).toContain('"handler"')
    expect(others).toEqual([])
  })

  it('give no warning where the list is empty', () => {
    expect(problemsOf(machineWith({ entry: [] }))).toEqual([])
  })
})
