import type { ErrorCode, FieldErrors } from './errors.ts'
import type { JsonObject } from './json.ts'
import type { Doctype, Link } from './model/types.ts'
import type { FieldName, FieldPath, StonecropRecord } from './record.ts'
import type { FileFormat, ImportOptions, ImportResult } from './transfer.ts'

/** Below the app's base URL. It holds what does not fit GraphQL: files and cookies. */
export const ROUTES_PATH = '/_stonecrop'

/** A doctype as `stonecropMeta` gives it: resolved, and without its permission rules. */
export type ResolvedDoctypeMeta = Pick<
  Doctype,
  | 'name'
  | 'slug'
  | 'label'
  | 'description'
  | 'tableName'
  | 'fields'
  | 'primaryKey'
  | 'titleField'
  | 'searchFields'
  | 'defaultOrder'
  | 'readOnly'
  | 'singleton'
  | 'workflow'
  | 'layout'
  | 'inherits'
  | 'computeOrder'
  | 'actions'
> & {
  links: Record<
    string,
    Link & {
      ordered: boolean
      /** The target's title field, if it is text that the caller may read. */ titleField?: string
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
  /** For CASL's `createMongoAbility`. They may allow more than the server will. */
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

export interface GetRecordOptions<Row = JsonObject> {
  /** `false`: no links. `true`: all but the lazy ones. A list: those named. */
  includeNested?: boolean | readonly FieldPath<Row>[]
  maxDepth?: number
  /** The fields to return, dotted paths included. */
  fields?: readonly (FieldPath<Row> | '*')[]
}

export type Filter<Row = JsonObject> = string extends keyof Row
  ? JsonObject
  : { [Name in FieldPath<Row>]?: unknown } & {
      [Word in 'AND' | 'OR' | 'NOT']?: Filter<Row> | readonly Filter<Row>[]
    }

type OrderTerm<Row> = `${FieldPath<Row> | '_position'}${'' | '_ASC' | '_DESC'}`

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
  /** Hears how many rows are done. */
  onProgress?: (rows: number) => void
}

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
  /** `create`, `save`, `delete` or an action of the workflow; or `refresh`, when any record may have changed. */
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

export interface RecordPage<Row = StonecropRecord> {
  data: Row[]
  hasMore: boolean
  cursor: string | null
}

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

/** What pages and composables need of a back end. `StonecropClient` is one. Pages do without what the optional methods give. */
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
  watchChanges?(doctype: string, hear: (event: ChangeEvent) => void): () => void
  uploadFile?(file: File): Promise<Attachment>
  importFile?(
    doctype: DoctypeRef,
    file: Blob,
    options?: Abortable<ImportOptions & ImportProgress>,
  ): Promise<ImportResult>
  exportRecords?(doctype: DoctypeRef, options?: ExportOptions): Promise<Response>
}
