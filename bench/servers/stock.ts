// PostGraphile as it comes. With PG_SETTINGS it passes a caller to PostgreSQL on each request, as row-level security needs.
import { createServer } from 'node:http'
import { postgraphile } from 'postgraphile'
import { makePgService } from 'postgraphile/adaptors/pg'
import { grafserv } from 'postgraphile/grafserv/node'
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber'
import { listen } from './http.ts'

const instance = postgraphile({
  extends: [PostGraphileAmberPreset],
  pgServices: [makePgService({ connectionString: process.env.DATABASE_URL, schemas: ['public'] })],
  grafast: process.env.PG_SETTINGS ? { context: () => ({ pgSettings: { 'role': 'bench_user', 'app.user_id': 'u0@example.com' } }) } : {},
})
await instance.getSchema()
const server = createServer()
await instance.createServ(grafserv).addTo(server)
listen(server)
