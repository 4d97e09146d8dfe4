// The least that a server can do: one prepared statement, whose JSON text goes out as it comes.
import pg from 'pg'
import { serveJson } from './http.ts'

const ORDER = `'id', o.id, 'status', o.status, 'orderDate', o.order_date, 'total', o.total::text, 'notes', o.notes, 'owner', o.owner, 'customerName', c.name`

/** As a plain join, it is planned as a hash of all customers on some samples of the statistics, which slows the floor threefold. */
const CUSTOMER = 'lateral (select name from customer where id = o.customer_id offset 0) c'

const STATEMENTS = {
  record: `select json_build_object(${ORDER}, 'items', (
      select json_agg(json_build_object('id', i.id, 'item', i.item, 'qty', i.qty, 'rate', i.rate::text, 'amount', i.amount::text) order by i.id)
      from sales_order_item i where i.sales_order_id = o.id))::text
    from sales_order o join customer c on c.id = o.customer_id where o.id = $1 and o.owner = $2`,
  list: `select json_agg(json_build_object(${ORDER}) order by o.order_date desc, o.id desc)::text
    from (select * from sales_order where status = $1 and owner = $2 order by order_date desc, id desc limit 50) o, ${CUSTOMER}`,
}

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 })

serveJson(
  async ({ name, values }) =>
    (await pool.query({ name, text: STATEMENTS[name], values, rowMode: 'array' })).rows[0][0],
)
