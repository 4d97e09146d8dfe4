import { Decimal } from 'decimal.js'
import { InvalidValue, type ValueSpec } from '../../schema/field-types/field-type.ts'
import { FIELD_TYPES } from '../../schema/field-types/index.ts'
import { hasZone } from '../../schema/field-types/temporal.ts'
import { parseItem } from '../../schema/field-types/values.ts'
import { parseJson } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { LiveColumn } from '../database/catalogue.ts'
import { specOfColumnType } from '../database/column-types.ts'
import { wireSql, wireTextSql } from '../database/values.ts'
import type { StoredType } from './target-schema.ts'

/** How the values of a column become values of another type. */
export interface Conversion {
  /** SQL for the new value of `stored`. It may hold no subquery, since ALTER TABLE takes none. */
  using: (stored: string) => string
  /** SQL for the text that `check` judges. */
  probe: (stored: string) => string
  /** Throws an `InvalidValue` if the value would be rounded, cut or rejected. Absent if every value fits. */
  check?: (text: string) => void
}

const MIDNIGHT = /T00:00:00Z?$/
const SPELLED_NUMBER = /^[+\s]|^-?0\d|\s$/

/** Mirrors what the casts in `convertItem` do between the kinds that Postgres converts and the parsers do not. */
function asInputFor(to: ValueSpec, from: ValueSpec, text: string): string {
  if (from.fieldtype === 'Check' && FIELD_TYPES[to.fieldtype].kind === 'number')
    return text === 'true' ? '1' : '0'
  if (from.fieldtype === 'Datetime' && to.fieldtype === 'Date') return text.replace(MIDNIGHT, '')
  if (to.fieldtype !== 'Datetime' || !['Date', 'Datetime'].includes(from.fieldtype)) return text
  return `${from.fieldtype === 'Date' ? `${text}T00:00:00` : text.replace(/Z$/, '')}${hasZone(to) ? 'Z' : ''}`
}

function checkItem(to: ValueSpec, from: ValueSpec, text: string): void {
  if (text === '' && to.fieldtype !== 'Attach') return
  const input = asInputFor(to, from, text)
  const parsed = parseItem(
    to,
    to.fieldtype === 'Attach' && from.fieldtype === 'JSON' && text.startsWith('{')
      ? parseJson(text)
      : input,
  )
  if (FIELD_TYPES[to.fieldtype].kind !== 'number') return
  if (SPELLED_NUMBER.test(input) || !new Decimal(input).equals(parsed as string))
    throw new InvalidValue(`would become ${show(parsed)} instead of ${show(text)}`)
}

function convertItem(live: LiveColumn, from: ValueSpec, to: StoredType, stored: string): string {
  const item = { type: live.type, isArray: false }
  const text = wireTextSql(from, item, stored)
  if (to.item === 'jsonb') return `to_jsonb(${wireSql(from, item, stored)})`
  if (to.item === 'text') return text
  if (FIELD_TYPES[to.spec.fieldtype].kind !== 'number') return `nullif(${text}, '')::${to.item}`
  return `${from.fieldtype === 'Check' ? `${stored}::integer` : `nullif(${text}, '')`}::numeric::${to.item}`
}

/** Lists convert as a whole, so only between types whose Postgres text is also their wire text. */
function convertList(
  live: LiveColumn,
  from: ValueSpec,
  to: StoredType,
): Pick<Conversion, 'using'> & { isPossible: boolean } {
  const kinds = [from, to.spec].map((spec) => FIELD_TYPES[spec.fieldtype].kind)
  const isPossible =
    kinds.every((kind) => kind === 'text' || kind === 'number') ||
    (from.fieldtype === 'Check' && to.item === 'text')
  const through = kinds[1] === 'number' ? '::numeric[]' : ''
  return {
    isPossible,
    using: (stored) => (live.type === to.item ? stored : `${stored}::text[]${through}::${to.sql}`),
  }
}

export function planConversion(live: LiveColumn, to: StoredType): Conversion {
  const from = specOfColumnType(live)
  const toList = to.sql !== to.item
  const alwaysFits = to.item === 'text' || to.spec.fieldtype === 'JSON'
  if (!live.isArray) {
    const convert = (stored: string): string => convertItem(live, from, to, stored)
    return {
      using: (stored) =>
        toList
          ? `case when ${convert(stored)} is not null then array[${convert(stored)}] end`
          : convert(stored),
      probe: (stored) => wireTextSql(from, live, stored),
      check: alwaysFits ? undefined : (text) => checkItem(to.spec, from, text),
    }
  }

  const list = convertList(live, from, to)
  const becomesJson = to.spec.fieldtype === 'JSON' && !toList
  const wireOf = (stored: string): string =>
    FIELD_TYPES[from.fieldtype] === FIELD_TYPES.Decimal ? `${stored}::text[]` : stored
  return {
    using: (stored) =>
      becomesJson
        ? `to_jsonb(${wireOf(stored)})`
        : toList
          ? list.using(stored)
          : convertItem(live, from, to, `${stored}[1]`),
    probe: (stored) =>
      `(to_json(case when ${stored} is not null then array(select ${wireTextSql(from, { ...live, isArray: false }, 'item')} from unnest(${stored}) item) end)::text)`,
    check(text) {
      const items = JSON.parse(text) as (string | null)[]
      if (becomesJson || items.length === 0) return
      if (toList ? !list.isPossible : items.length > 1)
        throw new InvalidValue(`holds the list ${show(items)}, which has no ${to.sql} form`)
      for (const item of items) {
        if (item !== null && !alwaysFits) checkItem(to.spec, from, item)
      }
    },
  }
}
