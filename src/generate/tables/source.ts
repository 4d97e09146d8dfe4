/** Tables as a database or its DDL describes them. */
import type { TableName } from '../../../runtime/server/database/sql.ts'

export interface SourceType {
  /** As `format_type` spells it, below any domain or array, with no length or scale. */
  name: string
  modifiers: number[]
  /** 0 for a plain value. */
  dimensions: number
  /** The labels of an enum, or the values that a check allows. */
  choices?: string[]
}

export interface SourceColumn {
  name: string
  type: SourceType
  notNull: boolean
  /** `computed` is any default that is neither a constant nor the present time. */
  default?: { constant: unknown } | 'now' | 'computed'
  /** Postgres computes it, and refuses a value. */
  isGenerated?: boolean
  comment?: string
  /** It comes from the table that this one inherits. */
  isInherited?: boolean
}

export interface ForeignKey {
  columns: string[]
  target: TableName
  /** Empty for the target's key. */
  targetColumns: string[]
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

export const keyOfTable = ({ schema, name }: TableName): string => JSON.stringify([schema, name])
