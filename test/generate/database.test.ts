import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { fieldsOf, generate } from '../support/adoption.ts'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { tempFolder } from '../support/files.ts'
import { cli } from '../support/processes.ts'

const SCHEMA = `
  create schema sales; create schema archive;
  create type public.line as enum ('calm', 'tense', 'so-so', 'so so', '1st', 'null', '怒');
  create domain sku as varchar(8) not null default 'none';
  create domain size as text check (value in ('S', 'L'));
  create table "OrderItem" (
    id bigint generated always as identity primary key, "unitPrice" numeric(10, 2) not null default 1.5, qty int not null default 1,
    total numeric generated always as ("unitPrice" * qty) stored, code sku, size size, moods public.line[], grid int[][], scan bytea, place point, host inet, meta jsonb default '{"a": 1}',
    made date default current_date, token uuid not null default gen_random_uuid(), "odd.name, really" text);
  comment on table "OrderItem" is 'What was sold.'; comment on column "OrderItem".qty is 'In boxes.';
  create table sales.invoice (year int, number int, name text, primary key (year, number));
  create table sales.invoice_lines (id serial primary key, number int, year int, note text, foreign key (number, year) references sales.invoice (number, year) on delete cascade);
  create table archive.invoice (code text not null unique, parent text references archive.invoice (code));
  create table log (id int, line text); insert into log values (1, 'a'), (1, 'a');
  create view lines as select line from log;
  create table graphql (id int primary key)`

it('adopts every kind of column and table, and reads and writes them', async () => {
  await using db = await createDatabase()
  await db.sql(SCHEMA)
  const { doctypes, output } = await generate([
    '--database',
    db.url,
    '--schemas',
    'public,sales,archive',
  ])
  expect(Object.keys(doctypes).sort()).toEqual([
    'archive-invoice',
    'invoice-lines',
    'lines',
    'log',
    'order-item',
    'public-graphql',
    'sales-invoice',
  ])
  expect(doctypes['order-item']).toMatchObject({
    tableName: 'OrderItem',
    managed: false,
    description: 'What was sold.',
  })
  expect(fieldsOf(doctypes['order-item'])).toMatchObject({
    id: { fieldtype: 'Int', options: { big: true }, readOnly: true },
    unitPrice: { column: 'unitPrice', default: '1.5' },
    qty: { help: 'In boxes.' },
    total: { readOnly: true },
    code: { max: 8, default: 'none', required: true },
    size: { options: ['S', 'L'] },
    moods: { fieldtype: 'Select', multiple: true },
    place: { fieldtype: 'Data' },
  })
  expect(output).toMatch(/The type point is shown as text \(1\):\n {2}Order Item.place/)
  expect(output).toMatch(/It has no key, so it is read-only \(1\):\n {2}Log/)

  await using api = await startApi(Object.values(doctypes), { db })
  const values = {
    qty: 3,
    size: 'L',
    moods: ['tense', 'so so', '1st'],
    grid: '{{1,2},{3,4}}',
    scan: '\\x01ff',
    place: '(1,2)',
    host: '10.0.0.1',
    'odd_name_ really': 'x',
  }
  const item = await api.create('order-item', values)
  expect(item).toMatchObject({
    ...values,
    id: '1',
    total: '4.50',
    code: 'none',
    meta: { a: 1 },
    made: expect.any(String),
    token: expect.any(String),
  })
  expect(await api.query('{ allOrderItems { nodes { moods } } }')).toEqual({
    allOrderItems: { nodes: [{ moods: ['tense', 'so_so_', '_1st'] }] },
  })
  expect(await api.update('order-item', item._id, { unitPrice: 2 })).toMatchObject({
    total: '6.00',
  })

  const invoice = await api.create('sales-invoice', {
    year: 2025,
    number: 7,
    invoice_lines: [{ note: 'first' }],
  })
  expect(invoice).toMatchObject({
    _id: '["2025","7"]',
    invoice_lines: [{ year: 2025, number: 7, note: 'first' }],
  })
  expect((await api.get('invoice-lines', 1, { includeNested: true })).invoice).toMatchObject({
    year: 2025,
  })
  await api.createAll('archive-invoice', [{ code: 'A' }])
  expect(await api.create('archive-invoice', { code: 'B', parent: 'A' })).toMatchObject({
    _id: 'B',
    _titles: { parent: 'A' },
  })
  expect([
    await api.count('log'),
    (await api.list('lines')).length,
    (await api.save('log', { data: { id: 2 } })).success,
  ]).toEqual([2, 2, false])
})

it('keeps on a second run what the user edited, and follows the database in the rest', async () => {
  await using db = await createDatabase()
  await db.sql(
    'create table shops (id serial primary key, shop_name text, city varchar(10), fax text, note text); create table bins (id serial primary key); create table staff (id serial primary key, bin_id int references bins)',
  )
  const { cwd } = await generate(['--database', db.url, '--camel-case'])
  const file = join(cwd, 'doctypes/shops.json')
  expect((await generate(['--database', db.url, '--camel-case'], cwd)).output).toContain(
    '0 created, 0 updated, 3 unchanged',
  )

  writeFileSync(
    file,
    readFileSync(file, 'utf8')
      .replace(
        '"fields": [',
        '// Ours.\n  "permissions": [{ "role": "Clerk", "can": ["read"] }],\n  "fields": [',
      )
      .replace('"fieldname": "city",', '"fieldname": "town", "column": "city", "help": "Where",')
      .replace(/,\n.*"note".*/, ''),
  )
  rmSync(join(cwd, 'doctypes/bins.json'))
  await db.sql(
    'alter table shops add opened date, drop fax, alter city type varchar(30); create table vans (id serial primary key, shop_id int references shops)',
  )
  const { doctypes } = await generate(['--database', db.url, '--camel-case'], cwd)
  expect(Object.keys(doctypes)).toEqual(['shops', 'staff', 'vans'])
  expect(readFileSync(file, 'utf8')).toContain('// Ours.')
  expect(doctypes.shops).toMatchObject({
    permissions: [{ role: 'Clerk' }],
    links: { vans: { backlink: 'shopId' } },
  })
  expect(Object.keys(fieldsOf(doctypes.shops))).toEqual(['id', 'shopName', 'town', 'opened'])
  expect([fieldsOf(doctypes.shops).town, fieldsOf(doctypes.staff).binId]).toMatchObject([
    { help: 'Where', max: 30 },
    { fieldtype: 'Int' },
  ])
})

it('says what is wrong with a request, and writes nothing', async () => {
  await using db = await createDatabase()
  const cwd = tempFolder({
    'bad.sql': 'create table a (id int);\n\ncreate tabel b ();',
    'bad.graphql': 'type A {\n  id ID\n}',
  })
  const refusals = {
    'reads one source': [],
    'no schema "pubic" to generate from. Did you mean "public"': [
      '--database',
      db.url,
      '--schemas',
      'pubic',
    ],
    'nothing to make a doctype of': ['--database', db.url],
    'bad.sql, line 3: syntax error at or near "tabel"': ['--ddl', 'bad.sql'],
    'bad.graphql:2:6': ['-s', 'bad.graphql'],
    'absent.json: There is no such file': ['-i', 'absent.json'],
  }
  for (const [message, args] of Object.entries(refusals))
    expect(await cli(['generate', '-o', 'out', ...args], { cwd })).toEqual({
      status: 1,
      output: expect.stringContaining(message),
    })
  expect(() => readFileSync(join(cwd, 'out'))).toThrow(/ENOENT/)
})
