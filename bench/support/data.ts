const CUSTOMERS = 10_000
export const ORDERS = 100_000
const LINES_PER_ORDER = 10

/** Orders in three states and of five owners, over 2,000 days. Keys are added last, which loads faster. */
const orderData = (times = 1) => [
  `create table customer as
     select n as id, 'Customer ' || md5('c' || n) as name, 'City ' || n % 300 as city from generate_series(1, ${CUSTOMERS * times}) n`,
  `create table sales_order as
     select n as id, n % ${CUSTOMERS * times} + 1 as customer_id, case n % 3 when 0 then 'Draft' when 1 then 'Submitted' else 'Cancelled' end as status,
       make_date(2020, 1, 1) + n % 2000 as order_date, (n / 7.0)::numeric(14, 2) as total, md5('o' || n) as notes, 'u' || n % 5 || '@example.com' as owner
     from generate_series(1, ${ORDERS * times}) n`,
  `create table sales_order_item as
     select n as id, (n - 1) / ${LINES_PER_ORDER} + 1 as sales_order_id, 'Item ' || n % 500 as item, n % 9 + 1 as qty,
       (n % 9000 / 10.0)::numeric(12, 2) as rate, (n % 9000 / 3.0)::numeric(14, 2) as amount
     from generate_series(1, ${ORDERS * times * LINES_PER_ORDER}) n`,
  'alter table customer add primary key (id), alter name set not null',
  `alter table sales_order add primary key (id), add foreign key (customer_id) references customer,
     alter customer_id set not null, alter status set not null, alter order_date set not null, alter owner set not null`,
  'alter table sales_order_item add primary key (id), add foreign key (sales_order_id) references sales_order, alter sales_order_id set not null',
  ...[
    'sales_order_item (sales_order_id)',
    'sales_order (customer_id)',
    'sales_order (order_date)',
    'sales_order (status, order_date desc, id desc)',
  ].map((columns) => `create index on ${columns}`),
  'vacuum analyze',
  'checkpoint',
]

/** Owns one order in five. */
export const OWNER = 'u0@example.com'

export async function loadOrders(database, times) {
  for (const statement of orderData(times)) await database.sql(statement)
}
