// PostGraphile as it comes. With PG_SETTINGS it passes a caller to PostgreSQL on each request, as row-level security needs.
import { makePgService } from 'postgraphile/adaptors/pg'
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber'

export const preset = {
  extends: [PostGraphileAmberPreset],
  // It would offer no condition on the owner, which has no index.
  disablePlugins: ['PgIndexBehaviorsPlugin'],
  pgServices: [makePgService({ connectionString: process.env.DATABASE_URL, schemas: ['public'] })],
  grafast: process.env.PG_SETTINGS
    ? { context: () => ({ pgSettings: { role: 'bench_user', 'app.user_id': 'u0@example.com' } }) }
    : {},
}
