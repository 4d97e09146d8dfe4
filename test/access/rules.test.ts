import { expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { doctype, field, link, modelOf, table } from '../support/doctypes.ts'

const withRule = (rule) => [
  doctype('Order', [field('total', 'Int'), link('customer', 'customer'), table('items', 'item')], {
    permissions: [{ role: 'Sales', can: ['read'], ...rule }],
  }),
  doctype('Customer', [field('city')]),
  doctype('Item', [field('cost', 'Int')]),
]

it.each([
  [{ wehre: { total: 1 } }, /takes no "wehre".*"where"/],
  [{ where: { totl: 1 } }, /where\.totl.*"total"/],
  [
    { where: { OR: [{ customer: { ctiy: '$user.city' } }] } },
    /where\.OR\[0\]\.customer\.ctiy.*"city"/,
  ],
  [{ where: { total: { below: '$user.limit' } } }, /no filter operator "below"/],
  [{ where: { items: { cost: 1 } } }, /takes "some"/],
  [{ where: { createdBy: '$user' } }, /as in "\$user\.id"/],
  [{ except: ['items.cots'] }, /"cost"/],
  [{ except: ['id'] }, /cannot be hidden/],
  [{ can: ['raed'] }, /no action "raed"/],
])('refuses the rule %j at load', (rule, message) =>
  expect(() => modelOf(...withRule(rule))).toThrow(message),
)

it('refuses to start on a value that does not suit its field', async () => {
  await expect(startApi(withRule({ where: { total: 'many' } }))).rejects.toThrow(
    /Order\.json: permissions\[0\]\.where: .*"many"/,
  )
})
