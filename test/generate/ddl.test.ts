import fc from 'fast-check'
import { expect, it } from 'vitest'
import { convertSchema } from '../../src/generate/index.ts'
import { fieldsOf } from '../support/adoption.ts'
import { startApi } from '../support/api.ts'
import { modelOf } from '../support/doctypes.ts'
import { runs } from '../support/property.ts'

const DDL = `
  -- A comment; with a semicolon
  create table migrations (version int primary key);
  create table other.things (id int primary key);
  create table parties (id serial primary key, full_name varchar(80) not null, created_at timestamp default now());
  create table suppliers (vat_number text unique, area polygon) inherits (parties);
  create function noise() returns void as $$ begin create table never (id int); end $$ language plpgsql;
  create table purchases (id serial, supplier_id integer, status varchar(20) default 'Draft', total decimal(10, 2), old text);
  alter table only purchases add constraint pk primary key (id), add foreign key (supplier_id) references suppliers (id), drop column old;
  alter table purchases rename total to total_amount;
  comment on column purchases.status is 'It''s where it stands';`

const convert = (options) =>
  Object.fromEntries(convertSchema(DDL, options).map((doctype) => [doctype.tableName, doctype]))

it('plays the statements through, and gives doctypes that migrate and serve', async () => {
  const doctypes = convert()
  expect(Object.keys(doctypes)).toEqual([
    'migrations',
    'things',
    'parties',
    'suppliers',
    'purchases',
  ])
  expect(fieldsOf(doctypes.purchases)).toMatchObject({
    supplier_id: { fieldtype: 'Link', options: 'suppliers' },
    status: { default: 'Draft', help: "It's where it stands" },
    total_amount: { options: { precision: 10, scale: 2 } },
  })
  expect(Object.keys(fieldsOf(doctypes.suppliers))).toEqual([
    'id',
    'full_name',
    'created_at',
    'vat_number',
    'area',
  ])
  await using api = await startApi(Object.values(doctypes))
  const supplier = await api.create('suppliers', { full_name: 'Moss Ltd' })
  expect(supplier).toMatchObject({ id: 1, created_at: expect.stringMatching(/^2/) })
  expect(await api.create('purchases', { supplier_id: 1 })).toMatchObject({
    status: 'Draft',
    _titles: { supplier_id: 'Moss Ltd' },
  })
})

it('takes every option', () => {
  const doctypes = convert({
    inheritanceMode: 'reference',
    useCamelCase: true,
    includeUnmappedMeta: true,
    schema: 'public',
    exclude: ['migrations'],
    typeOverrides: {
      status: { fieldtype: 'Select', options: ['Draft', 'Sent'] },
      'purchases.total_amount': { fieldtype: 'Currency' },
    },
  })
  expect(Object.keys(doctypes)).toEqual(['parties', 'suppliers', 'purchases'])
  expect([doctypes.suppliers.inherits, Object.keys(fieldsOf(doctypes.suppliers))]).toEqual([
    'parties',
    ['vatNumber', 'area'],
  ])
  expect(fieldsOf(doctypes.suppliers).area).toMatchObject({ _unmapped: true, _pgType: 'polygon' })
  expect(fieldsOf(doctypes.purchases)).toMatchObject({
    status: { fieldtype: 'Select', options: ['Draft', 'Sent'] },
    totalAmount: { fieldtype: 'Currency' },
  })
})

it('gives a valid model, with every column, for any names and keys', () => {
  const anyName = fc.constantFrom(
    'id',
    'ID',
    'a',
    'A',
    'a b',
    'a_b',
    'aB',
    'as',
    'a.b',
    'user',
    'users',
    'new',
    'graphql',
    '_id',
    '__proto__',
    'constructor',
    'AND',
    '1',
    'é',
    '名',
    '%',
    'created_at',
    'createdAt',
    'status',
    'a_id',
    'a_lines',
  )
  const anyColumn = fc.record({
    name: anyName,
    type: fc.constantFrom(
      'int',
      'text',
      'uuid',
      'jsonb',
      'int[]',
      'bool',
      'date',
      'money',
      'numeric(3)',
      'bytea',
    ),
    rule: fc.constantFrom('', 'not null', 'unique', 'unique not null'),
    target: fc.option(fc.nat(3), { freq: 2 }),
  })
  const anyTable = fc.record({
    name: anyName,
    keyLength: fc.nat(2),
    columns: fc.uniqueArray(anyColumn, {
      selector: (column) => column.name,
      minLength: 1,
      maxLength: 5,
    }),
  })
  fc.assert(
    fc.property(
      fc.uniqueArray(anyTable, { selector: (table) => table.name, minLength: 1, maxLength: 4 }),
      fc.boolean(),
      (tables, useCamelCase) => {
        const ddl = tables
          .map(
            ({ name, keyLength, columns }) =>
              `create table "${name}" (${[
                ...columns.map(({ name, type, rule, target }) =>
                  tables[target]?.keyLength === 1
                    ? `"${name}" ${tables[target].columns[0].type} ${rule} references "${tables[target].name}" on delete cascade`
                    : `"${name}" ${type} ${rule}`,
                ),
                ...(keyLength > 0
                  ? [
                      `primary key (${columns.slice(0, keyLength).map((column) => `"${column.name}"`)})`,
                    ]
                  : []),
              ]});`,
          )
          .join('\n')
        const { doctypes } = modelOf(...convertSchema(ddl, { useCamelCase }))
        for (const { name, columns } of tables)
          expect(
            doctypes
              .find(({ tableName }) => tableName === name)
              .fields.map((field) => field.column),
          ).toEqual(expect.arrayContaining(columns.map((column) => column.name)))
      },
    ),
    runs(300),
  )
})
