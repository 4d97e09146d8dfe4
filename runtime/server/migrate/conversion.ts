import { Decimal } from 'decimal.js'
import { InvalidValue, type ValueSpec } from '../../schema/field-types/field-type.ts'
import { fieldTypeOf } from '../../schema/field-types/index.ts'
import { holdsAnyJson, holdsFiles, isBoolean } from '../../schema/field-types/traits.ts'
import { parseItem } from '../../schema/field-types/values.ts'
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
  /**
   * Throws an `InvalidValue` if the value would be rounded, cut or rejected. It is absent if every
   * value fits.
   */
  check?: (text: string) => void
}

/** A plus sign, a leading zero or a space, which would be lost when the text became a number. */
const SPELLED_NUMBER = /^[+\s]|^-?0\d|\s$/

const isNumber = (spec: ValueSpec): boolean => fieldTypeOf(spec).kind === 'number'
const isList = (type: StoredType): boolean => type.sql !== type.item
const takesAnyItem = (type: StoredType): boolean => type.item === 'text' || holdsAnyJson(type.spec)

function assertNumberFits(from: ValueSpec, to: ValueSpec, text: string): void {
  // The cast in `convertItemSql` turns true and false into 1 and 0.
  const input = isBoolean(from) ? String(Number(text === 'true')) : text
  const parsed = parseItem(to, input) as string | number
  if (SPELLED_NUMBER.test(input) || !new Decimal(input).equals(parsed)) {
    throw new InvalidValue(`would become ${show(parsed)} instead of ${show(text)}`)
  }
}

function assertItemFits(from: ValueSpec, to: ValueSpec, text: string): void {
  // Empty text becomes null, except in a column of files, where it would stay as a JSON string.
  if (text === '' && !holdsFiles(to)) return
  if (isNumber(to)) {
    assertNumberFits(from, to, text)
    return
  }
  const { convertFrom } = fieldTypeOf(to)
  parseItem(to, convertFrom ? convertFrom(fieldTypeOf(from), text, to) : text)
}

function convertItemSql(live: LiveColumn, to: StoredType, stored: string): string {
  const from = specOfColumnType(live)
  const itemColumn = { type: live.type, isArray: false }
  if (to.item === 'jsonb') return `to_jsonb(${wireSql(from, itemColumn, stored)})`

  const text = wireTextSql(from, itemColumn, stored)
  if (to.item === 'text') return text
  const textOrNull = `nullif(${text}, '')`
  if (!isNumber(to.spec)) return `${textOrNull}::${to.item}`
  const number = isBoolean(from) ? `${stored}::integer` : textOrNull
  return `${number}::numeric::${to.item}`
}

/** Converts a column of single values. If the new type is a list, each becomes its only item. */
function planFromSingle(live: LiveColumn, to: StoredType): Conversion {
  const from = specOfColumnType(live)
  return {
    using(stored) {
      const item = convertItemSql(live, to, stored)
      return isList(to) ? `case when ${item} is not null then array[${item}] end` : item
    },
    probe: (stored) => wireTextSql(from, live, stored),
    check: takesAnyItem(to) ? undefined : (text) => assertItemFits(from, to.spec, text),
  }
}

/** A list is cast as a whole, which needs types whose text in Postgres is also their wire text. */
function canCastList(from: ValueSpec, to: StoredType): boolean {
  if (isBoolean(from)) return to.item === 'text'
  return [from, to.spec].every((spec) => isNumber(spec) || fieldTypeOf(spec).kind === 'text')
}

function castListSql(live: LiveColumn, to: StoredType, stored: string): string {
  if (live.type === to.item) return stored
  const throughNumeric = isNumber(to.spec) ? '::numeric[]' : ''
  return `${stored}::text[]${throughNumeric}::${to.sql}`
}

/** Converts a column of lists into other lists, into JSON arrays, or into their only items. */
function planFromList(live: LiveColumn, to: StoredType): Conversion {
  const from = specOfColumnType(live)
  const becomesJson = holdsAnyJson(to.spec) && !isList(to)
  return {
    using(stored) {
      if (isList(to)) return castListSql(live, to, stored)
      if (!becomesJson) return convertItemSql(live, to, `${stored}[1]`)
      // The wire form of a decimal is a string.
      const isDecimal = fieldTypeOf(from).numberKind === 'decimal'
      return isDecimal ? `to_jsonb(${stored}::text[])` : `to_jsonb(${stored})`
    },
    probe(stored) {
      const itemText = wireTextSql(from, { type: live.type, isArray: false }, 'item')
      const texts = `array(select ${itemText} from unnest(${stored}) item)`
      return `(to_json(case when ${stored} is not null then ${texts} end)::text)`
    },
    check(text) {
      const items = JSON.parse(text) as (string | null)[]
      if (becomesJson || items.length === 0) return
      const isPossible = isList(to) ? canCastList(from, to) : items.length === 1
      if (!isPossible) {
        throw new InvalidValue(`holds the list ${show(items)}, which has no ${to.sql} form`)
      }
      if (takesAnyItem(to)) return
      for (const item of items) {
        if (item !== null) assertItemFits(from, to.spec, item)
      }
    },
  }
}

export function planConversion(live: LiveColumn, to: StoredType): Conversion {
  return live.isArray ? planFromList(live, to) : planFromSingle(live, to)
}
