import { expect, it } from 'vitest'
import { translateCondition } from '../../src/generate/frappe/conditions.ts'
import { fieldsOf, generate } from '../support/adoption.ts'
import { startApi } from '../support/api.ts'
import { field } from '../support/doctypes.ts'
import { sharedFile, tempFolder } from '../support/files.ts'
import { startGuardedApi } from '../support/users.ts'

const frappe = (name, fields, rest) => ({ doctype: 'DocType', name, fields, ...rest })
const APP = {
  'app/doctype/article/article.json': frappe(
    'Article',
    [field('code'), field('price', 'Currency')],
    { autoname: 'field:code', permissions: [{ role: 'Buyer', read: 1 }] },
  ),
  'app/doctype/claim_row/claim_row.json': frappe(
    'Claim Row',
    [
      field('article', 'Link', { options: 'Article' }),
      field('rate', 'Currency', { fetch_from: 'article.price' }),
      field('cost', 'Currency', { permlevel: 1 }),
    ],
    { istable: 1 },
  ),
  'app/doctype/options/options.json': frappe(
    'Options',
    [field('strict', 'Check', { default: '1' })],
    { issingle: 1 },
  ),
  'app/doctype/claim/claim.json': frappe(
    'Claim',
    [
      field('rows', 'Table', { options: 'Claim Row' }),
      field('reason', 'Small Text', { mandatory_depends_on: 'eval:doc.kind=="Damage"' }),
      field('kind', 'Select', { options: '\nDamage\nLoss' }),
      field('more', 'Section Break', { label: 'More', depends_on: 'kind' }),
      field('company', 'Link', { options: 'Company' }),
      field('margin', 'Int', { permlevel: 1 }),
      field('status', 'Data'),
    ],
    {
      is_submittable: 1,
      autoname: 'CL-.####',
      field_order: ['kind', 'reason', 'rows', 'more', 'company', 'margin', 'status'],
      permissions: [
        { role: 'Buyer', read: 1, write: 1, create: 1, if_owner: 1 },
        { role: 'Lead', read: 1, write: 1, submit: 1 },
        { role: 'Lead', permlevel: 1, read: 1 },
        { role: 'Viewer', permlevel: 1, read: 1 },
      ],
    },
  ),
  'app/report/list.json': { doctype: 'Report', name: 'List' },
}

it('carries an app over, with rights that are never wider', async () => {
  const { doctypes, output } = await generate(['--frappe', 'app'], tempFolder(APP))
  expect(Object.keys(doctypes).sort()).toEqual(['article', 'claim', 'claim-row', 'options'])
  expect(doctypes.claim.layout.sections).toMatchObject([
    { fields: ['kind', 'reason', 'rows'] },
    { label: 'More', fields: ['company', 'margin', 'claim_status'] },
  ])
  expect(fieldsOf(doctypes.claim).company).toMatchObject({ fieldtype: 'Data', visibleWhen: 'kind' })
  expect(output).toMatch(/absent, so it is plain text \(1\):\n {2}Claim.company/)

  await using api = await startGuardedApi(Object.values(doctypes))
  const [ann, bob, lead] = [api.by('ann', 'Buyer'), api.by('bob', 'Buyer'), api.by('lee', 'Lead')]
  await api.create('article', { code: 'A', price: 4 })
  expect(await api.create('options', {})).toMatchObject({ strict: true })
  expect(await ann.save('claim', { data: { kind: 'Damage' } })).toMatchObject({
    fieldErrors: { reason: expect.any(String) },
  })
  const claim = await ann.create('claim', { kind: 'Loss', rows: [{ article: 'A' }] })
  expect(claim).toMatchObject({ name: 'CL-0001', status: 'Draft', rows: [{ rate: '4.00' }] })
  expect(['margin' in claim, 'cost' in claim.rows[0], await bob.list('claim')]).toEqual([
    false,
    false,
    [],
  ])
  await expect(api.by('vic', 'Viewer').list('claim')).rejects.toMatchObject({ code: 'FORBIDDEN' })

  expect(await lead.get('claim', 'CL-0001')).toHaveProperty('margin')
  const codes = [
    await lead.save('claim', { id: 'CL-0001', data: { margin: 1 } }),
    await ann.act('claim', 'submit', ['CL-0001']),
    await lead.act('claim', 'submit', ['CL-0001']),
    await ann.save('claim', { id: 'CL-0001', data: { reason: 'x' } }),
    await lead.act('claim', 'cancel', ['CL-0001']),
  ].map(({ code }) => code)
  expect(codes).toEqual([
    expect.stringMatching(/FORBIDDEN|VALIDATION/),
    'FORBIDDEN',
    null,
    'STATE',
    'FORBIDDEN',
  ])
})

it.each([
  ['a', 'a'],
  ['eval:doc.a === "x" && !doc.b', 'a == "x" && !b'],
  ['eval: (doc.a || doc.b) && doc.a != 1;', '(a || b) && a != 1'],
  ['eval:frappe.boot.developer_mode', undefined],
  ['eval:doc.absent', undefined],
  ['eval:doc.a ==', undefined],
])('translates the condition %s', (written, ours) => {
  expect(
    translateCondition(written, (name) =>
      ['a', 'b'].includes(name) ? name : undefined,
    )?.replaceAll("'", '"'),
  ).toBe(ours)
})

it('converts, migrates and serves the 270 doctypes of Frappe', async (context) => {
  const { doctypes, output } = await generate([
    '--frappe',
    sharedFile(context, 'data/frappe-doctypes'),
  ])
  const all = Object.values(doctypes)
  expect([all.length, all.filter(({ singleton }) => singleton).length]).toEqual([270, 35])
  expect(output).toMatch(/Skipped.*\n {2}temp_doctype.json, temp_singles.json/)
  for (const noun of ['fields', 'conditions'])
    expect(Number(new RegExp(`${noun} \\((\\d+)%`).exec(output)[1])).toBeGreaterThan(90)

  await using api = await startApi(all)
  for (const { slug } of all)
    expect(await api.list(slug, { options: { includeNested: true } }), slug).toEqual([])
  const user = await api.create('user', { email: 'ada@example.com', first_name: 'Ada' })
  expect(
    await api.create('contact', {
      first_name: 'Ada',
      user: user._id,
      email_ids: [{ email_id: 'ada@example.com' }],
    }),
  ).toMatchObject({ email_ids: [{ is_primary: false }] })
  expect(await api.create('to-do', { description: 'Water the moss' })).toMatchObject({
    status: 'Open',
  })
})
