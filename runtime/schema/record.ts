import type { JsonObject } from './json.ts'

/** What every record carries beside its fields. */
export interface RecordIdentity {
  /** Names the record in the API and in URLs. */
  _id: string
  /** The titles of the records that its Link fields point to. */
  _titles: Record<string, string | null>
}

/** A record of any doctype. `DoctypeRecord` gives the type of one doctype's records. */
export type StonecropRecord = RecordIdentity & JsonObject

/** Record types by doctype name and slug. The Nuxt module generates the entries. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface DoctypeRecords {}

/** The name or slug of one of the app's doctypes; any string where no types were generated. */
export type DoctypeName = keyof DoctypeRecords extends never
  ? string
  : keyof DoctypeRecords & string

/**
 * The record type of a doctype.
 *
 * @example const order: DoctypeRecord<'Sales Order'> = await load()
 */
export type DoctypeRecord<Name extends DoctypeName> = Name extends keyof DoctypeRecords
  ? DoctypeRecords[Name]
  : StonecropRecord

/** The name of one of a record's fields or links. */
export type FieldName<Row> = keyof Row & string

/** A field, or a dotted path that starts at one. */
export type FieldPath<Row> = FieldName<Row> | `${FieldName<Row>}.${string}`

export const nameOfDoctype = (doctype: string | { name: string }): string =>
  typeof doctype === 'string' ? doctype : doctype.name

/** Makes a random id. It avoids `crypto.randomUUID`, which only pages served over HTTPS have. */
export const createRequestId = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join('-')

/** The `_id` of a record: its key, or for a composite key a JSON list of the parts. */
export function joinRecordId(keyParts: readonly unknown[]): string {
  return keyParts.length === 1 ? String(keyParts[0]) : JSON.stringify(keyParts.map(String))
}

/** The parts of the key that `id` names, or undefined if it cannot name a key of that length. */
export function splitRecordId(id: string, keyLength: number): string[] | undefined {
  if (keyLength === 1) return [id]
  try {
    const parts: unknown = JSON.parse(id)
    const isKey =
      Array.isArray(parts) &&
      parts.length === keyLength &&
      parts.every((part) => typeof part === 'string' || typeof part === 'number')
    return isKey ? parts.map(String) : undefined
  } catch {
    return undefined
  }
}

/** Changes to the rows of a link. The last four take `_id`s. */
export interface RowsPatch<Row> {
  create?: RecordInput<Row>[]
  update?: { id: string; data: RecordInput<Row>; base?: Partial<Row> }[]
  delete?: string[]
  connect?: string[]
  disconnect?: string[]
  order?: string[]
}

type ValueInput<Value> = [NonNullable<Value>] extends [
  readonly (infer Row extends RecordIdentity)[],
]
  ? RecordInput<Row>[] | RowsPatch<Row>
  : [NonNullable<Value>] extends [RecordIdentity]
    ? RecordInput<NonNullable<Value>> | null
    : string extends Value
      ? Value | number
      : Value

/** What a save takes: any of a record's fields, with child rows as an array or a patch. */
export type RecordInput<Row> = string extends keyof Row
  ? JsonObject
  : { [Name in keyof Row]?: ValueInput<Row[Name]> }
