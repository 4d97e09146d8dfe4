import { doctype, field, link, table } from '../support/doctypes.ts'

export const SHOP = [
  doctype('Customer', [field('id'), field('email', 'Data', { unique: true }), field('city')], {
    links: {
      orders: {
        target: 'order',
        cardinality: 'noneOrMany',
        backlink: 'customer',
        fetch: { method: 'lazy' },
      },
    },
  }),
  doctype('Product', [field('id'), field('price', 'Currency')]),
  doctype(
    'Order',
    [
      field('number', 'Data', { series: 'SO-{###}' }),
      link('customer', 'customer'),
      field('note'),
      field('memo'),
      table('items', 'item'),
      field('gross', 'Currency', { formula: 'total * 1.19' }),
      field('total', 'Currency', { formula: 'sum(items.amount)' }),
    ],
    {
      workflow: {
        states: ['Draft', 'Submitted', 'Closed'],
        lockedStates: ['Submitted'],
        actions: {
          submit: {
            allowedStates: ['Draft'],
            nextState: 'Submitted',
            requiredFields: ['customer'],
            condition: 'total > 0',
          },
          close: { allowedStates: ['Submitted'], nextState: 'Closed' },
          remind: { stateless: true, allowedStates: ['Submitted'] },
        },
      },
    },
  ),
  doctype('Item', [
    field('name'),
    link('product', 'product'),
    field('qty', 'Int', { default: 1, min: 1 }),
    field('rate', 'Currency', { fetchFrom: 'product.price' }),
    table('extras', 'extra'),
    field('amount', 'Currency', { formula: 'qty * rate + sum(extras.fee)' }),
  ]),
  doctype('Extra', [field('fee', 'Currency', { required: true })]),
]

export async function stock(api) {
  await api.createAll('Customer', [{ id: 'c', email: 'c@example.com' }])
  await api.createAll('Product', [
    { id: 'rose', price: '2.50' },
    { id: 'fern', price: '4.00' },
  ])
}

export const repeat = (times, make) => Array.from({ length: times }, (_, index) => make(index))
