import type { ErrorCode, FieldErrors } from './errors.ts'
import type { JsonObject } from './json.ts'
import type { Doctype, Link } from './model/types.ts'
import type { StonecropRecord } from './record.ts'

/** A doctype as `stonecropMeta` gives it: resolved, and without its permission rules. */
export type ResolvedDoctypeMeta = Pick<Doctype,
  'name' | 'slug' | 'label' | 'description' | 'tableName' | 'fields' | 'primaryKey' | 'titleField' | 'searchFields' | 'defaultOrder'
  | 'readOnly' | 'singleton' | 'workflow' | 'layout' | 'inherits' | 'computeOrder'
> & {
  links: Record<string, Link & { ordered: boolean }>
  /** Whether another doctype owns its records. */
  isChild: boolean
  /** The rights and actions that the caller has on at least some records. */
  can: string[]
}

/** The caller, as `stonecropMe` gives them. */
export interface CallerDescription {
  /** Null for a Guest. */
  id: string | null
  name: string | null
  roles: string[]
  /** For CASL's `createMongoAbility`. They may allow more than the server will. */
  rules: { action: string, subject: string | string[], fields?: string[], conditions?: JsonObject }[]
}

/** A user of the built-in sign-in. */
export interface Account {
  email: string
  name: string
  roles: string[]
  hasPassword: boolean
  keys: { id: string, name: string, createdAt: string }[]
}

export interface GetRecordOptions {
  /** `false`: no links. `true`: all but the lazy ones. A list: those named. */
  includeNested?: boolean | readonly string[]
  maxDepth?: number
  /** The fields to return, dotted paths included. */
  fields?: readonly string[]
}

export interface GetRecordsOptions extends GetRecordOptions {
  filters?: JsonObject
  search?: string
  orderBy?: string
  limit?: number
  offset?: number
  /** The `cursor` of the page before. */
  after?: string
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
export type DoctypeRef<Name extends string = string> = Name | { name: Name, slug?: string }

/** What pages and composables need of a back end. `StonecropClient` is one. */
export interface DataClient {
  getMeta(context: { doctype: string }): Promise<object | null>
  getRecord(doctype: DoctypeRef, id: string, options?: GetRecordOptions): Promise<object | null>
  getRecords(doctype: DoctypeRef, options?: GetRecordsOptions): Promise<object[]>
  runAction(doctype: DoctypeRef, action: string, args?: unknown, options?: { requestId?: string }): Promise<ActionResult>
  count?(doctype: DoctypeRef, options?: Pick<GetRecordsOptions, 'filters' | 'search'>): Promise<number>
}
