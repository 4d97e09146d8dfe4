import type { PgClient } from 'postgraphile/@dataplan/pg'
import type { JsonObject } from '../../schema/json.ts'
import type { Link } from '../../schema/model/types.ts'

/**
 * Loads a link whose fetch method is `custom`. It returns one record or a list, as the link's
 * cardinality says.
 */
export type FetchHandler = (pgClient: PgClient, parentRecord: JsonObject, link: Link) => unknown
