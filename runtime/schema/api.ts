import type { ErrorCode, FieldErrors } from './errors.ts'
import type { JsonObject } from './json.ts'
import type { BrowserKey } from './keys/table.ts'
import type { Doctype, Link } from './model/types.ts'
import type { FieldName, FieldPath, StonecropRecord } from './record.ts'
import type { FileFormat, ImportOptions, ImportResult } from './transfer.ts'

/** The path, below the app's base URL, of the routes that do not fit GraphQL: files and cookies. */
export const ROUTES_PATH = '/_stonecrop'

/** A doctype as `stonecropMeta` gives it: resolved, and without its permission rules. */
export type ResolvedDoctypeMeta = Pick<Doctype, Exclude<BrowserKey, 'links'> | 'computeOrder'> & {
  links: Record<
    string,
    Link & {
      /** Whether the target's table stores the order of these child rows. */
      ordered: boolean
      /** The target's title field, if it is text that the caller may read. */
      titleField?: string
    }
  >
  /** Whether another doctype owns its records. */
  isChild: boolean
  /** The rights and actions that the caller has on at least some records. */
  can: string[]
  /** The Link fields of other doctypes that point here, apart from those of child tables. */
  referrers: { doctype: string; fieldname: string; label: string }[]
}

/** What a menu needs of a doctype. */
export type DoctypeSummary = Pick<
  ResolvedDoctypeMeta,
  'slug' | 'label' | 'description' | 'isChild' | 'singleton' | 'can'
> & { states: string[] }

/** The caller, as `stonecropMe` gives them. */
export interface CallerDescription {
  /** Null for a Guest. */
  id: string | null
  name: string | null
  roles: string[]
  /** Rules for CASL's `createMongoAbility`. They may allow more than the server will. */
  rules: {
    action: string
    subject: string | string[]
    fields?: string[]
    conditions?: JsonObject
  }[]
}

/** A user of the built-in sign-in. */
export interface Account {
  email: string
  name: string
  roles: string[]
  hasPassword: boolean
  keys: { id: string; name: string; createdAt: string }[]
}

/**
 * Which fields and linked records a read returns.
 *
 * @example client.getRecord('Sales Order', id, { includeNested: ['items'] })
 */
export interface GetRecordOptions<Row = JsonObject> {
  /** `false`: no links. `true`: all but the lazy ones. A list: those named. */
  includeNested?: boolean | readonly FieldPath<Row>[]
  /** How many levels of links to nest. */
  maxDepth?: number
  /** The fields to return, dotted paths included. */
  fields?: readonly (FieldPath<Row> | '*')[]
}

/**
 * Conditions on records, by field or dotted path.
 *
 * @example const filters: Filter = { status: 'Draft', total: { gt: 100 } }
 */
export type Filter<Row = JsonObject> = string extends keyof Row
  ? JsonObject
  : { [Name in FieldPath<Row>]?: unknown } & {
      [Word in 'AND' | 'OR' | 'NOT']?: Filter<Row> | readonly Filter<Row>[]
    }

type OrderTerm<Row> = `${FieldPath<Row> | '_position'}${'' | '_ASC' | '_DESC'}`

/**
 * Which records a list holds, and in which order.
 *
 * @example client.getRecords('Task', { filters: { status: 'Open' }, orderBy: 'title', limit: 20 })
 */
export interface GetRecordsOptions<Row = JsonObject> extends GetRecordOptions<Row> {
  filters?: Filter<Row>
  search?: string
  orderBy?: string extends keyof Row ? string : OrderTerm<Row> | `${OrderTerm<Row>},${string}`
  limit?: number
  offset?: number
  /** The `cursor` of the page before. */
  after?: string
}

export interface AggregateOptions<Row = JsonObject> extends Pick<
  GetRecordsOptions<Row>,
  'filters' | 'search'
> {
  groupBy?: readonly string[]
  metrics: readonly string[]
}

export interface ExportOptions<Row = JsonObject> extends Pick<
  GetRecordsOptions<Row>,
  'filters' | 'search' | 'orderBy'
> {
  /** @default 'csv' */
  format?: FileFormat
  /** Default: all that the caller may read, child tables too. */
  fields?: readonly FieldName<Row>[]
}

export interface ImportProgress {
  /** Called with the number of rows that are done. */
  onProgress?: (rows: number) => void
}

/** A record that a search across doctypes found. */
export interface SearchHit {
  doctype: string
  id: string
  title: string
}

/** What happened to one child row. */
export interface RowHistory {
  _id: string
  action: 'create' | 'update' | 'delete'
  changes: Changes
}

/** By field: its old and new value. By child table: what happened to its rows. */
export type Changes = Record<string, { old: unknown; new: unknown } | { rows: RowHistory[] }>

/** One change of a record: when, by whom, through which action, and to what. */
export interface HistoryEntry {
  at: string
  user: string | null
  action: string
  changes: Changes
}

/** Says that a record has changed, and nothing of its values. */
export interface ChangeEvent {
  doctype: string
  /** Null for a `refresh`. */
  id: string | null
  /**
   * `create`, `save`, `delete` or an action of the workflow. It is `refresh` when any record may
   * have changed.
   */
  action: string
}

/** The value of an Attach field. */
export interface Attachment {
  id: string
  name: string
  size: number
  type: string
  url: string
}

/** One page of a list. Pass its `cursor` as `after` to get the next. */
export interface RecordPage<Row = StonecropRecord> {
  data: Row[]
  hasMore: boolean
  cursor: string | null
}

/** What an action gives back: its data, or else why it was refused. */
export interface ActionResult<Data = unknown> {
  success: boolean
  data: Data | null
  error: string | null
  code?: ErrorCode | null
  fieldErrors?: FieldErrors | null
}

/** A doctype's name or slug, alone or in an object. */
export type DoctypeRef<Name extends string = string> = Name | { name: Name; slug?: string }

type Abortable<Options> = Options & { signal?: AbortSignal }

/**
 * What pages and composables need of a back end. `StonecropClient` implements it. Where an optional
 * method is missing, pages leave out the feature that needs it.
 */
export interface DataClient {
  getMeta(context: { doctype: string }): Promise<object | null>
  getRecord(doctype: DoctypeRef, id: string, options?: GetRecordOptions): Promise<object | null>
  getRecords(doctype: DoctypeRef, options?: Abortable<GetRecordsOptions>): Promise<object[]>
  runAction(
    doctype: DoctypeRef,
    action: string,
    args?: unknown,
    options?: { requestId?: string },
  ): Promise<ActionResult>
  runBulkAction?(
    doctype: DoctypeRef,
    action: string,
    items: readonly unknown[],
  ): Promise<ActionResult>
  getPage?(
    doctype: DoctypeRef,
    options?: Abortable<GetRecordsOptions>,
  ): Promise<{ data: object[]; hasMore?: boolean }>
  count?(
    doctype: DoctypeRef,
    options?: Abortable<Pick<GetRecordsOptions, 'filters' | 'search'>>,
  ): Promise<number>
  aggregate?(doctype: DoctypeRef, options: Abortable<AggregateOptions>): Promise<JsonObject[]>
  search?(text: string, options?: Abortable<{ limit?: number }>): Promise<SearchHit[]>
  getHistory?(
    doctype: DoctypeRef,
    id: string,
    options?: { limit?: number },
  ): Promise<HistoryEntry[]>
  getActions?(doctype: DoctypeRef, id: string): Promise<string[] | null>
  getSummaries?(): Promise<DoctypeSummary[]>
  getMe?(): Promise<CallerDescription>
  watchChanges?(doctype: string, listener: (event: ChangeEvent) => void): () => void
  uploadFile?(file: File): Promise<Attachment>
  importFile?(
    doctype: DoctypeRef,
    file: Blob,
    options?: Abortable<ImportOptions & ImportProgress>,
  ): Promise<ImportResult>
  exportRecords?(doctype: DoctypeRef, options?: ExportOptions): Promise<Response>
}
