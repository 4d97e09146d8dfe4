import { makePgService, withDatabase } from '../../runtime/server/database/service.ts'
import { migrate } from '../../runtime/server/migrate/migrate.ts'
import { modelOf } from './doctypes.ts'

export function migrateTo(db, doctypes, options) {
  return withDatabase(makePgService({ pool: db.pool, pubsub: false }), (client) =>
    migrate(client, modelOf(...doctypes), options),
  )
}
