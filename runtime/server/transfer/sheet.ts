import type { JsonObject } from '../../schema/json.ts'
import type { Target } from './columns.ts'

/** The key of an exported record's `_id`. No format writes a symbol as a field. */
export const RECORD_ID = Symbol('record id')

/** What an export hands to the writer of a format. */
export interface Sheet {
  title: string
  columns: readonly Target[]
  batches: AsyncIterable<JsonObject[]>
  /** The writer notes here what its format could not hold. It is complete after the last chunk. */
  notes: string[]
}
