import { fieldTypeOf } from '../../schema/field-types/index.ts'
import { blankValueOf } from '../../schema/field-types/traits.ts'
import { defaultsToNow, defaultValueOf } from '../../schema/field-types/values.ts'
import type { Field } from '../../schema/model/types.ts'
import { quoteText } from '../database/sql.ts'
import { toSqlText } from '../database/values.ts'
import type { StoredType } from './target-schema.ts'

/** Stands in the ledger for the default of an identity column. */
export const IDENTITY = 'identity'

/** A version 7 UUID: the time in milliseconds, then the random part of a version 4. PostgreSQL has its own only from 18. */
const TIME_ORDERED_UUID =
  "lpad(to_hex((extract(epoch from clock_timestamp()) * 1000)::bigint), 12, '0') || '7' || substr(replace(gen_random_uuid()::text, '-', ''), 14)"

/** The column's default, so that rows inserted by plain SQL look like ours. */
export function defaultSqlOf(field: Field, type: StoredType): string | undefined {
  if (field.generated && fieldTypeOf(field).generatedKey === 'sequence') return IDENTITY
  if (field.generated) return `(${TIME_ORDERED_UUID})::uuid${type.item === 'uuid' ? '' : '::text'}`
  if (defaultsToNow(field))
    return type.item === 'timestamp with time zone'
      ? 'now()'
      : `(now() at time zone 'UTC')::${type.item}`
  if (field.formula || field.series) return undefined
  const value = defaultValueOf(field) ?? (field.fetchFrom ? null : blankValueOf(field))
  return value === null
    ? undefined
    : `${quoteText(toSqlText(field, type.item, value)!)}::${type.sql}`
}
