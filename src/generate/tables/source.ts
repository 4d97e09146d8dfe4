/** Tables as a database or its DDL describes them. */
import type { TableName } from '../../../runtime/server/database/sql.ts'

export interface SourceType {
  /** The type below any domain or array, as `format_type` spells it without a length or scale. */
  name: string
  /** The numbers in parentheses, as in `numeric(10, 2)`. */
  modifiers: number[]
  /** The dimensions of an array, or 0 for a plain value. */
  dimensions: number
  /** The labels of an enum, or the values that a check allows. */
  choices?: string[]
}

export interface SourceColumn {
  name: string
  type: SourceType
  notNull: boolean
  /** `computed` stands for any default that is neither a constant nor the current time. */
  default?: { constant: unknown } | 'now' | 'computed'
  /** PostgreSQL computes the column, and refuses any value for it. */
  isGenerated?: boolean
  comment?: string
  /** The column comes from the table that this one inherits. */
  isInherited?: boolean
}

export interface ForeignKey {
  columns: string[]
  target: TableName
  /** An empty list stands for the target's primary key. */
  targetColumns: string[]
  /** The key has `ON DELETE CASCADE`. */
  cascades: boolean
}

export interface SourceTable extends TableName {
  isView: boolean
  comment?: string
  columns: SourceColumn[]
  primaryKey: string[]
  uniques: string[][]
  foreignKeys: ForeignKey[]
  inherits?: TableName
}

/** Makes the key under which a map holds a table. */
export const keyOfTable = ({ schema, name }: TableName): string => JSON.stringify([schema, name])
