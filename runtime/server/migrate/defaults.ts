import { fieldTypeOf } from '../../schema/field-types/index.ts'
import { blankValueOf } from '../../schema/field-types/traits.ts'
import { defaultsToNow, defaultValueOf } from '../../schema/field-types/values.ts'
import type { Field } from '../../schema/model/types.ts'
import { quoteText } from '../database/sql.ts'
import { toSqlText } from '../database/values.ts'
import type { StoredType } from './target-schema.ts'

/** Stands in the ledger for the default of an identity column. */
export const IDENTITY = 'identity'

const MILLISECONDS_IN_HEX =
  "lpad(to_hex((extract(epoch from clock_timestamp()) * 1000)::bigint), 12, '0')"
const RANDOM_HEX = "substr(replace(gen_random_uuid()::text, '-', ''), 14)"

/**
 * A version 7 UUID: the time, the version, and then the random part of a version 4. PostgreSQL has
 * a function for it only from version 18.
 */
const TIME_ORDERED_UUID = `(${MILLISECONDS_IN_HEX} || '7' || ${RANDOM_HEX})::uuid`

function generatedKeySql(field: Field, type: StoredType): string {
  if (fieldTypeOf(field).generatedKey === 'sequence') return IDENTITY
  return type.item === 'uuid' ? TIME_ORDERED_UUID : `${TIME_ORDERED_UUID}::text`
}

function nowSql(type: StoredType): string {
  if (type.item === 'timestamp with time zone') return 'now()'
  return `(now() at time zone 'UTC')::${type.item}`
}

/** The column's default, so that rows inserted by plain SQL look like ours. */
export function defaultSqlOf(field: Field, type: StoredType): string | undefined {
  if (field.generated) return generatedKeySql(field, type)
  if (defaultsToNow(field)) return nowSql(type)
  if (field.formula || field.series) return undefined

  const blankValue = field.fetchFrom ? null : blankValueOf(field)
  const text = toSqlText(field, type.item, defaultValueOf(field) ?? blankValue)
  return text === null ? undefined : `${quoteText(text)}::${type.sql}`
}
