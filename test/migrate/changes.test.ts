import { afterEach, beforeEach, describe, expect, it } from 'vitest'
import { createDatabase } from '../support/database.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { migrateTo } from '../support/migrations.ts'

const ID = field('id', 'Int')
const item = (fields, rest) => doctype('Item', [ID, ...fields], rest)

let db
beforeEach(async () => void (db = await createDatabase()))
afterEach(() => db.drop())

/** Migrates, and checks that a second run has nothing to do. */
async function apply(doctypes, options) {
  const migration = await migrateTo(db, doctypes, options)
  expect((await migrateTo(db, doctypes)).statements).toEqual([])
  return migration
}

async function filled(doctypes, sql) {
  await apply(doctypes)
  await db.sql(sql)
}

/** Checks that a dry run and a real one both refuse, and that nothing changes. */
async function refuses(doctypes, message) {
  const before = await db.shape()
  for (const dryRun of [true, false])
    await expect(migrateTo(db, doctypes, { dryRun })).rejects.toThrow(message)
  expect(await db.shape()).toEqual(before)
}

describe('new tables', () => {
  it('get their columns, defaults, constraints and indexes', async () => {
    await apply([
      item(
        [
          field('code', 'Data', { unique: true, required: true }),
          field('size', 'Select', { options: ['S', 'M'], default: 'M' }),
          field('qty', 'Int', { min: 0, index: true }),
          link('parent', 'item'),
          table('parts', 'part'),
        ],
        {
          indexes: [{ fields: ['size', 'qty'], unique: true }],
          defaultOrder: 'createdAt_DESC',
          searchFields: [],
        },
      ),
      doctype('Part', []),
    ])
    expect(await db.shape()).toEqual(
      expect.arrayContaining([
        'item.code text t ',
        "item.size text f 'M'::text",
        'item.created_at timestamp with time zone f now()',
        'item.created_by text f ',
        'item item_pkey PRIMARY KEY (id)',
        'item item_code_key UNIQUE (code)',
        'item item_size_qty_key UNIQUE (size, qty)',
        "item item_size_check CHECK ((size = ANY (ARRAY['M'::text, 'S'::text])))",
        'item item_qty_bounds_check CHECK ((0 <= qty))',
        'item item_parent_fkey FOREIGN KEY (parent) REFERENCES item(id)',
        'part part_item_id_fkey FOREIGN KEY (item_id) REFERENCES item(id) ON DELETE CASCADE',
        ...['(qty)', '(parent)', '(created_at DESC, id DESC)', '(item_id, _position)'].map(
          (columns) => expect.stringContaining(`USING btree ${columns}`),
        ),
      ]),
    )
    expect(
      await db.sql(
        'select cardinality(statements) > 10 as logged, (select version from stonecrop.format_version) from stonecrop.migration_log',
      ),
    ).toEqual([{ logged: true, version: 1 }])
  })

  it('may link to each other, and to a table that we leave alone', async () => {
    await db.sql('create table legacy (id uuid primary key)')
    await apply([
      doctype('A', [link('b', 'b'), link('old', 'legacy')]),
      doctype('B', [link('a', 'a')], { tableSchema: 'other' }),
      doctype('Legacy', [field('id')]),
    ])
    expect(
      await db.column(
        "select conname from pg_constraint where contype = 'f' and connamespace <> 'stonecrop'::regnamespace order by 1",
      ),
    ).toEqual(['a_b_fkey', 'a_old_fkey', 'b_a_fkey'])
  })

  it('leave alone every table, column, index and constraint that no doctype names', async () => {
    await filled(
      [item([field('name')])],
      `create table theirs (id int primary key, x text not null); alter table item add extra text not null default 'x', add check (id > 0);
      create index theirs_on_name on item (name); create index on item (lower(extra))`,
    )
    const before = await db.shape()
    await apply([item([field('name'), field('more')])])
    await apply([doctype('Theirs', [ID, field('x'), field('absent')])])
    expect((await db.shape()).filter((line) => !line.startsWith('item.more'))).toEqual(before)
  })

  it('take over an existing table only with managed: true, keeping what serves', async () => {
    await db.sql(
      "create table item (id serial primary key, name varchar(20) not null default '?', old text, qty text); insert into item (name, old, qty) values ('a', 'kept', '7')",
    )
    await apply([
      item([field('name'), field('qty', 'Int'), field('note', 'Text', { renamedFrom: 'old' })], {
        managed: true,
      }),
    ])
    expect(await db.sql('select name, qty, note from item')).toEqual([
      { name: 'a', qty: 7, note: 'kept' },
    ])
    expect(await db.shape()).toContain("item.name character varying(20) t '?'::character varying")
  })
})

describe('renames', () => {
  const before = [item([field('a', 'Data', { required: true, unique: true }), field('b')])]
  beforeEach(() => filled(before, "insert into item (id, a, b) values (1, 'was a', 'was b')"))

  it('moves the values with renamedFrom, and rebuilds no index', async () => {
    const { statements } = await apply([
      item([field('c', 'Data', { required: true, unique: true, renamedFrom: 'a' }), field('b')]),
    ])
    expect(statements).toEqual(['alter table "public"."item" rename column "a" to "c"'])
    expect(await db.column('select c from item')).toEqual(['was a'])
  })

  it('keeps the old column, made optional, with a warning, until --drop names it', async () => {
    const after = [item([field('c'), field('b')])]
    expect((await apply(after)).warnings).toEqual([
      expect.stringMatching(/column "a".*"renamedFrom": "a".*--drop item\.a/),
    ])
    await db.sql('insert into item (id) values (2)')
    await expect(migrateTo(db, after, { drop: ['item.b'] })).rejects.toThrow(
      /names no removed field.*Did you mean "item\.a"/,
    )
    expect(await db.column('select a from item order by id')).toEqual(['was a', null])
    expect((await apply(after, { drop: ['Item.a'] })).warnings).toEqual([])
    await expect(db.sql('select a from item')).rejects.toMatchObject({ code: '42703' })
  })

  it('takes a renamedFrom that comes late, keeping what was entered meanwhile', async () => {
    await filled(
      [item([field('c'), field('b')])],
      "insert into item (id, c) values (2, 'meanwhile')",
    )
    await apply([item([field('c', 'Data', { renamedFrom: 'a' }), field('b')])])
    expect(await db.column('select c from item order by id')).toEqual(['was a', 'meanwhile'])
  })

  it('swaps two names once, and frees an old name for a new field', async () => {
    await apply([
      item([field('a', 'Data', { renamedFrom: 'b' }), field('b', 'Data', { renamedFrom: 'a' })]),
    ])
    expect(await db.sql('select a, b from item')).toEqual([{ a: 'was b', b: 'was a' }])
    await apply([item([field('a'), field('z', 'Data', { renamedFrom: 'b' }), field('b', 'Int')])])
    expect(await db.sql('select z, b from item')).toEqual([{ z: 'was a', b: null }])
  })

  it('renames a column and a table whose names alone change', async () => {
    await apply([
      item([field('a', 'Data', { column: 'Alpha' }), field('b')], {
        tableName: 'Things',
        tableSchema: 'stock',
      }),
    ])
    expect(await db.column('select "Alpha" from stock."Things"')).toEqual(['was a'])
  })

  it('moves the rows, the children and the history of a renamed doctype, even after an empty table was made', async () => {
    const part = doctype('Part', [])
    await filled(
      [item([table('parts', 'part')]), part],
      "insert into part (item_id) values (1); insert into stonecrop.record_history (doctype, record_id, action, changes) values ('item', '1', 'save', '{}')",
    )
    const article = (rest) =>
      doctype('Article', [ID, table('pieces', 'part', { renamedFrom: 'parts' })], rest)
    expect((await apply([doctype('Article', [ID]), part])).warnings).toContainEqual(
      expect.stringContaining('"renamedFrom": "Item"'),
    )
    await apply([article({ renamedFrom: 'item' }), part])
    expect(
      await db.sql(
        'select a, (select doctype from stonecrop.record_history) from article join part on article_id = article.id',
      ),
    ).toEqual([{ a: 'was a', doctype: 'article' }])
  })

  it('keeps the rows of a child table when a second one of the same doctype is added', async () => {
    await filled(
      [item([table('parts', 'part')]), doctype('Part', [])],
      'insert into part (item_id) values (1)',
    )
    await apply([item([table('spares', 'part'), table('parts', 'part')]), doctype('Part', [])])
    expect(await db.sql('select item_parts_id, item_spares_id from part')).toEqual([
      { item_parts_id: 1, item_spares_id: null },
    ])
  })

  it('keeps the table of a removed doctype until --drop names it', async () => {
    await apply([])
    expect(await db.column('select a from item')).toEqual(['was a'])
    await apply([], { drop: ['item'] })
    expect(await db.shape()).toEqual([])
  })
})

describe('new rules on a filled table', () => {
  beforeEach(() =>
    filled(
      [
        item([
          field('size', 'Select', { options: ['S', 'M', 'L'] }),
          field('qty', 'Int'),
          field('code'),
        ]),
      ],
      "insert into item (id, size, qty, code) values (1, 'S', 2, 'x'), (2, 'M', null, 'x')",
    ),
  )
  const changed = (...fields) => [
    item([
      ...[
        field('size', 'Select', { options: ['S', 'M', 'L'] }),
        field('qty', 'Int'),
        field('code'),
      ].filter((kept) => !fields.some((each) => each.fieldname === kept.fieldname)),
      ...fields,
    ]),
  ]

  it('fills a required field from its default', async () => {
    await apply(
      changed(
        field('unit', 'Data', { required: true, default: 'kg' }),
        field('qty', 'Int', { required: true, default: 0 }),
      ),
    )
    expect(await db.sql('select unit, qty from item order by id')).toEqual([
      { unit: 'kg', qty: 2 },
      { unit: 'kg', qty: 0 },
    ])
  })

  it('refuses, naming the rows, whatever they would break', async () => {
    await refuses(
      changed(field('harmless'), field('unit', 'Data', { required: true })),
      /"unit" cannot be required.*Give it a "default".*\n {2}row 1\n {2}row 2/,
    )
    await refuses(
      changed(field('size', 'Select', { options: ['S', 'XL'] })),
      /outside its options.*\n {2}row 2: "M"$/,
    )
    await refuses(changed(field('qty', 'Int', { min: 5 })), /min and max.*\n {2}row 1: "2"$/)
    await refuses(
      changed(field('code', 'Data', { unique: true })),
      /cannot be unique.*\n {2}row 1: "x"\n {2}row 2: "x"/,
    )
    await refuses(
      [...changed(link('code', 'maker')), doctype('Maker', [field('id')])],
      /cannot link to Maker.*\n {2}row 1: "x"/,
    )
    await refuses([{ ...changed()[0], singleton: true }], /A singleton has one record/)
  })

  it('changes the options of a Select that no row needs', async () => {
    await apply(changed(field('size', 'Select', { options: ['S', 'M', 'XL'] })))
    await db.sql("update item set size = 'XL' where id = 1")
    await expect(db.sql("update item set size = 'L'")).rejects.toMatchObject({ code: '23514' })
  })

  it('numbers rows by a new series, and computes new formulas from the children up', async () => {
    await filled(
      [
        ...changed(table('parts', 'part', { backlink: 'item' })),
        doctype('Part', [field('weight', 'Quantity'), link('like', 'item')]),
      ],
      'insert into part (item, weight, "like") values (1, 1.5, 1), (1, 2, 2); update item set created_at = \'2023-05-01\' where id = 2',
    )
    await apply([
      ...changed(
        table('parts', 'part', { backlink: 'item' }),
        field('number', 'Data', { series: 'I-{YY}-{###}', required: true }),
        field('total', 'Currency', { formula: 'sum(parts.double) + qty', required: true }),
      ),
      doctype('Part', [
        field('weight', 'Quantity'),
        link('like', 'item'),
        field('size', 'Data', { fetchFrom: 'like.size' }),
        field('double', 'Quantity', { formula: 'weight * 2' }),
      ]),
    ])
    expect(await db.sql('select number, total from item order by id')).toEqual([
      { number: expect.stringMatching(/^I-\d\d-001$/), total: '9.00' },
      { number: 'I-23-001', total: '0.00' },
    ])
    expect(await db.sql('select size, double from part order by weight')).toEqual([
      { size: 'S', double: '3' },
      { size: 'M', double: '4' },
    ])
  })

  it("never replaces a stored value by a formula's, and refuses one that fails", async () => {
    await apply(changed(field('qty', 'Int', { formula: 'id * 10' })))
    expect(await db.column('select qty from item order by id')).toEqual([2, 20])
    await expect(
      migrateTo(db, changed(field('half', 'Int', { formula: 'code / 2' }))),
    ).rejects.toThrow(/nothing was changed.\n.*fails on row 1: .*"x" is not a number/)
  })

  it('follows a key to another type, and refuses to change a key that rows link by', async () => {
    const order = doctype('Order', [link('item', 'item')])
    await filled(
      [...changed(), order],
      'insert into "order" (item) values (2); update item set qty = 3 - id',
    )
    await refuses([{ ...changed()[0], primaryKey: 'qty' }, order], /The key of Item cannot change/)
    await apply([doctype('Item', [field('id')]), order])
    expect(await db.column('select item from "order" join item on item.id = "order".item')).toEqual(
      ['2'],
    )
    await apply([doctype('Item', [field('id', 'Int', { options: { big: true } })]), order])
    expect(await db.column('insert into item default values returning id')).toEqual(['3'])
  })
})

describe('type changes', () => {
  const typed = ([fieldtype, options, multiple]) => [
    item([field('value', fieldtype, { options, multiple })]),
  ]

  it.each([
    [['Int'], '7', ['Currency'], '7.00'],
    [['Currency'], '7.00', ['Int'], '7'],
    [['Currency'], '1.50', ['Decimal', { scale: 1 }], '1.5'],
    [['Float'], '0.30000000000000004', ['Decimal'], '0.30000000000000004'],
    [['Data'], '12', ['Int'], '12'],
    [['Data'], '', ['Date'], null],
    [['Check'], 'true', ['Int'], '1'],
    [['Datetime'], '2024-03-01 10:00+02', ['Text'], '2024-03-01T08:00:00Z'],
    [['Date'], '2024-03-01', ['Datetime'], '2024-03-01 00:00:00+00'],
    [['Datetime'], '2024-03-01 00:00+00', ['Date'], '2024-03-01'],
    [['Duration'], '90 minutes', ['Data'], 'PT1H30M'],
    [['Data'], 'text', ['JSON'], '"text"'],
    [['Data'], 'a,b', ['Data', undefined, true], '{"a,b"}'],
    [['Int', undefined, true], '{1,2}', ['Currency', undefined, true], '{1.00,2.00}'],
    [['Int', undefined, true], '{1}', ['Int'], '1'],
  ])('turns %j %s into %j %s', async (from, value, to, result) => {
    await filled(typed(from), `insert into item (id, value) values (1, '${value}'), (2, null)`)
    await apply(typed(to))
    expect(
      await db.column(
        "select value::text from item, set_config('timezone', 'UTC', true) order by id",
      ),
    ).toEqual([result, null])
  })

  it.each([
    [['Currency'], '1.55', ['Decimal', { scale: 1 }]],
    [['Currency'], '1.50', ['Int']],
    [['Decimal'], '0.1000000000000000000001', ['Float']],
    [['Int', { big: true }], '9007199254740993', ['Float']],
    [['Int', { big: true }], '3000000000', ['Int']],
    [['Data'], '00420', ['Int']],
    [['Data'], 'many', ['Int']],
    [['Data'], '01/02/2024', ['Date']],
    [['Int'], '2', ['Check']],
    [['Datetime'], '2024-03-01 10:00+00', ['Date']],
    [['Datetime'], '2024-03-01 10:00+00', ['Time']],
    [['JSON'], '{"a": 1}', ['Attach']],
    [['Int', undefined, true], '{1,2}', ['Int']],
  ])('refuses to turn %j %s into %j', async (from, value, to) => {
    await filled(typed(from), `insert into item (id, value) values (1, null), (42, '${value}')`)
    await refuses(typed(to), /"value" cannot change from .* without loss.*\n {2}row 42: /)
  })
})
