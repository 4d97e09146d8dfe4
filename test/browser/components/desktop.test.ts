import { expect, it } from 'vitest'
import { heading, press } from '../../support/browser.ts'
import { choose } from '../../support/pages.ts'
import { stateOf, usePlainVue } from './harness.ts'

const mount = usePlainVue()

/** A host as the Stonecrop documentation has it: records in the tree, no client, and actions that it runs itself. */
const mountHost = (attributes) =>
  mount(
    `<Desktop :available-doctypes="['plan']" ${attributes} :confirm-fn="ask" @action="handleAction" @navigate="log.push($event)" @record:open="log.push($event)"><Probe /></Desktop>`,
    ({
      ref,
      h,
      inject,
      Registry,
      Doctype,
      StonecropPlugin,
      getStonecrop,
      createRouter,
      createMemoryHistory,
    }) => {
      const [log, place, registry] = [[], ref({ view: 'doctypes' }), new Registry()]
      const router = createRouter({
        history: createMemoryHistory(),
        routes: [{ path: '/:all(.*)', component: { render: () => null } }],
      })
      registry.addDoctype(
        Doctype.fromObject({
          name: 'Plan',
          fields: [{ fieldname: 'title', fieldtype: 'Data' }],
          workflow: {
            initial: 'draft',
            states: {
              draft: { on: { SUBMIT: 'sent' } },
              sent: { on: { APPROVE: 'done' } },
              done: { type: 'final' },
            },
          },
        }),
      )
      return {
        log,
        router,
        ask: (message) => log.push(message) && window.answer,
        adapter: {
          getCurrentDoctype: () => place.value.doctype ?? '',
          getCurrentRecordId: () => place.value.recordId ?? '',
          getCurrentView: () => place.value.view,
          navigate: (target) => (place.value = target),
        },
        async handleAction(payload) {
          log.push(payload)
          if (payload.name === 'SAVE')
            getStonecrop().addRecord(payload.doctype, payload.recordId, payload.data)
          else
            await getStonecrop()
              .getRecordById(payload.doctype, payload.recordId)
              ?.triggerTransition(payload.name, { fsmContext: payload.data })
        },
        install(app) {
          app.use(StonecropPlugin, { registry, router }).component('Probe', {
            setup() {
              window.methods = inject('desktopMethods')
              return () => h('i')
            },
          })
          getStonecrop().addRecord('plan', 'p1', { id: 'p1', title: 'Spring' })
        },
      }
    },
  )

it.each([
  ['an adapter', ':route-adapter="adapter"'],
  ["the registry's router", ''],
])(
  'goes through its three views by %s, and leaves actions to its host',
  async (_name, attributes) => {
    const page = await mountHost(attributes)
    await page.getByRole('article').getByRole('link', { name: 'Plan' }).click()
    await page.getByRole('link', { name: 'Spring' }).click()
    await page.getByLabel('Title').fill('Summer')
    await page
      .getByRole('navigation', { name: 'Doctypes' })
      .getByRole('link', { name: 'Home' })
      .click()
    await press(page, 'Control+s')
    await page.getByRole('heading', { name: 'Summer' }).waitFor()
    await page.getByRole('button', { name: 'Submit' }).click()
    await page.getByRole('button', { name: 'Approve' }).waitFor()
    expect(await stateOf(page, 'log')).toMatchObject([
      { view: 'records', doctype: 'plan' },
      { view: 'record', doctype: 'plan', recordId: 'p1' },
      { doctype: 'plan', recordId: 'p1' },
      'Leave without saving your changes?',
      { name: 'SAVE', doctype: 'plan', recordId: 'p1', data: { title: 'Summer' } },
      { name: 'SUBMIT' },
    ])
    expect(await page.evaluate(() => window.state.router.currentRoute.value.path)).toBe(
      attributes ? '/' : '/plan/p1',
    )
  },
)

it("gives its content the desktop's methods, and finds records in the tree", async () => {
  const page = await mountHost('')
  await page.getByRole('heading', { name: 'Home' }).waitFor()
  await press(page, 'Control+k', ['spr'], 'Enter')
  await expect.poll(() => heading(page)).toBe('Spring')
  await page.evaluate(async () => {
    window.answer = true
    window.methods.emitAction('PRINT', { copies: 2 })
    await window.methods.handleDelete()
    await window.methods.createNewRecord()
  })
  await expect.poll(() => heading(page)).toBe('New Plan')
  expect((await stateOf(page, 'log')).slice(2, 5)).toMatchObject([
    { name: 'PRINT', recordId: 'p1', data: { copies: 2 } },
    'Delete Spring? This cannot be undone.',
    { name: 'DELETE', recordId: 'p1' },
  ])
  await page.evaluate(() => window.methods.navigateToDoctype('plan'))
  await page
    .getByRole('navigation', { name: 'Open records' })
    .getByRole('link', { name: 'Spring' })
    .click()
  await page.getByRole('button', { name: 'Close Spring' }).click()
  await expect
    .poll(async () => [
      await heading(page),
      await page.getByRole('navigation', { name: 'Open records' }).count(),
    ])
    .toEqual(['Plan', 0])
})

it('shows an ActionSet on its own', async () => {
  const page = await mount(
    '<ActionSet :elements="elements" @action-click="log.push($event)" />',
    () => {
      const log = []
      const action = () => log.push('ran')
      return {
        log,
        elements: [
          { type: 'button', label: 'One', action },
          { type: 'button', label: 'Hidden', show: false },
          { type: 'dropdown', label: 'Menu', actions: [{ label: 'Two', action }] },
        ],
      }
    },
  )
  await page.getByRole('button', { name: 'One' }).click()
  await choose(page, 'Menu', 'Two')
  await expect.poll(() => stateOf(page, 'log')).toEqual(['One', 'ran', 'Two', 'ran'])
  expect(await page.getByRole('button').count()).toBe(2)
})
