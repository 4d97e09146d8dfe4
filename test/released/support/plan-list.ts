/** A list page for `mountIn`. The recorder saves a view in it, and a test opens that view. */
export const PLAN_LIST = `<Desktop :available-doctypes="['plan']" />`

/**
 * This runs in the browser, so it can use nothing from outside itself. What the page last asked its
 * client for is in `window.lastListOptions`.
 */
export function setUpPlanList(kit) {
  const registry = new kit.Registry()
  const router = kit.createRouter({
    history: kit.createMemoryHistory(),
    routes: [{ path: '/:all(.*)', component: { render: () => null } }],
  })
  const fields = [
    { fieldname: 'title', fieldtype: 'Data' },
    { fieldname: 'budget', fieldtype: 'Int' },
    { fieldname: 'owner', fieldtype: 'Data' },
  ]
  registry.addDoctype(kit.Doctype.fromObject({ name: 'Plan', fields }))
  const client = {
    getMeta: async () => null,
    async getRecords(_doctype, options) {
      window.lastListOptions = options
      return [{ _id: '1', id: '1', title: 'Spring', budget: 20, owner: 'Ada' }]
    },
  }
  return {
    install(app) {
      app.use(kit.StonecropPlugin, { registry, router })
      kit.getStonecrop().setClient(client)
    },
  }
}

export function openPlanList(page) {
  return page.getByRole('article').getByRole('link', { name: 'Plan' }).click()
}
