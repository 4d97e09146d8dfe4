export const DEMO_COOKIE = 'demo-user'

export const DEMO_USERS = [
  {
    id: 'sales',
    name: 'Sales',
    roles: ['Sales'],
    sees: 'Their own orders, without costs and margins. Asks for approval.',
  },
  {
    id: 'manager',
    name: 'Manager',
    roles: ['Manager'],
    sees: 'Every order, with its margin. Approves and invoices.',
  },
  {
    id: 'read-only',
    name: 'Read-only',
    roles: ['Viewer'],
    sees: 'Approved orders and invoices, and changes nothing.',
  },
]
