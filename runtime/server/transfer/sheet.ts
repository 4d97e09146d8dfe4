import type { JsonObject } from '../../schema/json.ts'
import type { Target } from './columns.ts'

export interface Sheet {
  title: string
  columns: readonly Target[]
  batches: AsyncIterable<JsonObject[]>
  /** The writer adds what its format could not hold. They are complete after the last chunk. */
  notes: string[]
}
