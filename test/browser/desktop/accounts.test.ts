import { expect, it } from 'vitest'
import { heading, press, whenHydrated } from '../../support/browser.ts'
import { agree, violationsOf } from '../../support/pages.ts'
import { box, button, PASSWORD, useShop } from './shop.ts'

const shop = useShop()

async function signIn(page, email, password) {
  await box(page, 'Email').fill(email)
  await page.getByLabel('Password').fill(password)
  await press(page, 'Enter')
}

it('lets an Administrator add a user, who signs in, changes their password and signs out', async () => {
  shop.tolerated = /status of 40[01]/
  const users = await shop.open('/_users')
  await button(users, 'Add user').click()
  await press(
    users,
    ['new@example.com'],
    'Tab',
    ['Newcomer'],
    'Tab',
    ['sal'],
    'Enter',
    'Tab',
    ['short'],
    'Enter',
  )
  await users.getByRole('dialog').getByRole('alert').waitFor()
  expect(await violationsOf(users)).toEqual([])
  await users.getByLabel('Password').fill(PASSWORD)
  await button(users, 'Save').click()
  await users.getByRole('row', { name: /new@example\.com Newcomer Sales/ }).waitFor()
  expect(await violationsOf(users)).toEqual([])

  const page = await shop.open('/customer?search=oslo', { as: 'guest' })
  await signIn(page, 'new@example.com', 'wrong password')
  await page.getByText('The email address or the password is wrong.').waitFor()
  expect([page.status, await violationsOf(page)]).toEqual([401, []])
  await signIn(page, 'new@example.com', PASSWORD)
  await page.getByRole('link', { name: 'Oslo Roofs' }).waitFor()
  await whenHydrated(page)
  expect([
    await page.getByRole('link', { name: 'New Customer' }).count(),
    await page.getByRole('link', { name: 'Users' }).count(),
  ]).toEqual([0, 0])

  await page.getByRole('link', { name: 'Newcomer' }).click()
  await page.getByLabel('Current password').fill(PASSWORD)
  await page.getByLabel('New password').fill('another good one')
  await press(page, 'Enter')
  await page.getByText('The password is changed').waitFor()
  expect(await violationsOf(page)).toEqual([])
  await button(page, 'Sign out').click()
  await page.getByRole('heading', { name: 'Sign in' }).waitFor()
  expect(
    (
      await shop.app.api.send('auth/sign-in', {
        email: 'new@example.com',
        password: 'another good one',
      })
    ).status,
  ).toBe(200)
})

it('shows an API key once, and ends it with its user', async () => {
  await shop.admin.send('users/add', { email: 'robot@example.com', roles: ['Sales'] })
  const page = await shop.open('/_users')
  await page.getByRole('link', { name: 'robot@example.com' }).click()
  await box(page, 'Name of a new key').fill('Nightly')
  await button(page, 'Create key').click()
  const robot = shop.app.api.as({
    'x-api-key': await page.getByLabel('Copy this key now').inputValue(),
  })
  expect((await robot.me()).id).toBe('robot@example.com')
  await button(page, 'Delete').click()
  await agree(page)
  await expect
    .poll(() => robot.count('customer').catch((error) => error.code))
    .toBe('UNAUTHENTICATED')
})

it.each([
  ['/_users', 403, 'You have no access to this'],
  ['/note', 403, 'You have no access to this'],
  ['/order/absent', 404, 'Not found'],
])("answers a seller's %s with %d", async (path, status, title) => {
  shop.tolerated = /status of 40[34]/
  const page = await shop.open(path, { as: 'sales' })
  expect([page.status, await heading(page), await violationsOf(page)]).toEqual([status, title, []])
})

it('puts only their own rows and fields into the pages of two users who load at once', async () => {
  await shop.admin.create('order', { memo: 'Root only', margin: '4242' })
  const { _id } = await shop.app.api.as({ cookie: shop.cookies.sales }).create('order', {})
  await shop.admin.update('order', _id, { margin: '4242' })
  const found = await Promise.all(
    Array.from({ length: 40 }, async (_, index) => {
      const html = await (
        await fetch(`${shop.app.url}/order${index % 4 < 2 ? '' : `/${_id}`}`, {
          headers: { cookie: shop.cookies[index % 2 ? 'sales' : 'root'] },
        })
      ).text()
      return ['O-001', 'O-002', '"margin"', 'root@example']
        .filter((text) => html.includes(text))
        .join()
    }),
  )
  expect(new Set(found.filter((_, index) => index % 2))).toEqual(new Set(['O-002']))
  expect(found[0]).toBe('O-001,O-002,"margin",root@example')
})

it('says so when the server cannot be reached, and tries again', async () => {
  shop.tolerated = /ERR_FAILED/
  const page = await shop.open('/')
  await page.route('**/graphql', (route) => route.abort())
  await page.getByRole('navigation').getByRole('link', { name: 'Product' }).click()
  await page.getByRole('heading', { name: 'Something went wrong' }).waitFor()
  await page.unroute('**/graphql')
  await button(page, 'Try again').click()
  await page.getByRole('link', { name: 'Moss' }).waitFor()
  expect(await heading(page)).toBe('Product')
})
