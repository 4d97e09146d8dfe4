import type {
  GetRecordOptions,
  GetRecordsOptions,
  HistoryEntry,
  RecordPage,
  SearchHit,
} from '../../schema/api.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { DoctypeName, DoctypeRecord, RecordInput } from '../../schema/record.ts'
import type { StonecropUser } from './callers.ts'

/** The arguments of `save`. */
export interface SaveArguments<Row = JsonObject> {
  id?: string | number
  data: RecordInput<Row>
  /**
   * The values that the caller last saw. If one of them has changed since, the save fails with
   * `CONFLICT`.
   */
  base?: Partial<Row>
  upsert?: boolean
}

export interface ActionOptions {
  /** A request that repeats an earlier id returns the first result, and does nothing. */
  requestId?: string
}

/**
 * The API's reads and actions as functions, for the app's server code. A refusal is thrown as a
 * `StonecropError`.
 *
 * @example
 * registerHandler('countDrafts', (args, { stonecrop }) =>
 *   stonecrop.count('Sales Order', { filters: { status: 'Draft' } }),
 * )
 */
export interface StonecropApi {
  getRecord: <Name extends DoctypeName>(
    doctype: Name,
    id: string | number,
    options?: GetRecordOptions<DoctypeRecord<Name>>,
  ) => Promise<DoctypeRecord<Name> | null>
  getRecords: <Name extends DoctypeName>(
    doctype: Name,
    options?: GetRecordsOptions<DoctypeRecord<Name>>,
  ) => Promise<DoctypeRecord<Name>[]>
  /** Like `getRecords`, but it also returns what is needed to ask for the next page. */
  getPage: <Name extends DoctypeName>(
    doctype: Name,
    options?: GetRecordsOptions<DoctypeRecord<Name>>,
  ) => Promise<RecordPage<DoctypeRecord<Name>>>
  count: (
    doctype: DoctypeName,
    options?: Pick<GetRecordsOptions, 'filters' | 'search'>,
  ) => Promise<number>
  aggregate: (doctype: DoctypeName, options: AggregateArguments) => Promise<JsonObject[]>
  search: (
    text: string,
    options?: { doctypes?: DoctypeName[]; limit?: number },
  ) => Promise<SearchHit[]>
  getHistory: (
    doctype: DoctypeName,
    id: string | number,
    options?: Omit<HistoryArguments, 'id'>,
  ) => Promise<HistoryEntry[]>
  /**
   * The actions that the user may run on a record now, `save` and `delete` included. The result is
   * null if there is no such record that they may read.
   */
  getActions: (doctype: DoctypeName, id: string | number) => Promise<string[] | null>
  save: <Name extends DoctypeName>(
    doctype: Name,
    args: SaveArguments<DoctypeRecord<Name>>,
    options?: ActionOptions,
  ) => Promise<DoctypeRecord<Name>>
  delete: (doctype: DoctypeName, id: string | number, options?: ActionOptions) => Promise<void>
  runAction: (
    doctype: DoctypeName,
    action: string,
    args?: unknown,
    options?: ActionOptions,
  ) => Promise<unknown>
  runBulkAction: (
    doctype: DoctypeName,
    action: string,
    items: readonly unknown[],
    options?: ActionOptions,
  ) => Promise<unknown[]>
  /** The same functions, acting as another user. */
  as: (user: StonecropUser) => StonecropApi
  /**
   * The same functions with an Administrator's rights. History still names the present user, if
   * there is one.
   */
  asAdministrator: () => StonecropApi
}

export interface AggregateArguments {
  filters?: unknown
  search?: string | null
  groupBy?: readonly string[] | null
  metrics: readonly string[]
}

export interface HistoryArguments {
  id: string
  limit?: number | null
  offset?: number | null
}
