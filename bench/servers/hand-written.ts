// The rows that a save writes, history included, by hand and with no validation. It answers with the id, or like a save with the order.
import pg from 'pg'
import { timeOrderedUuid as uuid } from '../../runtime/server/write/changes/uuid.ts'
import { serveJson } from './http.ts'

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 })
const created = (values) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, { old: null, new: value }]),
  )

serveJson(async ({ orderDate, notes, lines, wantsOrder }) => {
  const client = await pool.connect()
  const run = (name, text, values) => client.query({ name, text, values })
  await client.query('begin')
  const { rows } = await run('prices', 'select id, price from product where id = any($1)', [
    lines.map((line) => line.product),
  ])
  const prices = new Map(rows.map((row) => [row.id, row.price]))
  const priced = lines.map((line) => ({
    ...line,
    rate: prices.get(line.product),
    amount: (line.qty * prices.get(line.product)).toFixed(2),
  }))
  const [id, lineIds, total] = [
    uuid(),
    lines.map(() => uuid()),
    priced.reduce((sum, line) => sum + Number(line.amount), 0).toFixed(2),
  ]
  await run(
    'order',
    "insert into purchase (id, order_date, notes, total, created_by) values ($1, $2, $3, $4, 'Administrator')",
    [id, orderDate, notes, total],
  )
  await run(
    'lines',
    `insert into purchase_line (purchase_id, created_by, id, product, qty, rate, amount, _position)
    select $1, 'Administrator', * from unnest($2::uuid[], $3::int[], $4::int[], $5::numeric[], $6::numeric[]) with ordinality`,
    [
      id,
      lineIds,
      ...['product', 'qty', 'rate', 'amount'].map((name) => priced.map((line) => line[name])),
    ],
  )
  const changes = {
    ...created({ orderDate, notes, total }),
    lines: {
      rows: priced.map((line, index) => ({
        _id: lineIds[index],
        action: 'create',
        changes: created(line),
      })),
    },
  }
  await run(
    'history',
    "insert into stonecrop.record_history (doctype, record_id, user_id, action, changes) values ('purchase', $1, 'Administrator', 'create', $2)",
    [id, changes],
  )
  const saved =
    wantsOrder &&
    (await run(
      'saved',
      `select to_json(o)::text from (
    select *, (select json_agg(l order by _position) from purchase_line l where purchase_id = $1) as lines from purchase where id = $1) o`,
      [id],
    ))
  await client.query('commit')
  client.release()
  return `{"success":true,"data":${saved ? saved.rows[0].to_json : JSON.stringify({ id })}}`
})
