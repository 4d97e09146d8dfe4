import { messageOf } from '../errors.ts'
import { InvalidValue, settingsOf } from '../field-types/field-type.ts'
import { fieldTypeOf, hasColumn, valueTypeOf } from '../field-types/index.ts'
import { isShortText } from '../field-types/traits.ts'
import { defaultValueOf, parseItem } from '../field-types/values.ts'
import { findSeriesFault } from '../series.ts'
import { checkValue } from '../validate-record.ts'
import { show } from '../wording.ts'
import { locationOf, type Draft } from './draft.ts'
import type { Report } from './problems.ts'
import type { Field } from './types.ts'

const COLUMN_KEYS = [
  'default',
  'unique',
  'index',
  'min',
  'max',
  'pattern',
  'multiple',
  'series',
  'formula',
  'fetchFrom',
] as const
const VALUE_SOURCES = ['series', 'formula', 'fetchFrom'] as const

type Fault = [key: string, message: string]

function attempt(key: string, check: () => unknown): Fault[] {
  try {
    check()
    return []
  } catch (error) {
    return [[key, error instanceof InvalidValue ? `It ${error.message}.` : `${messageOf(error)}.`]]
  }
}

function boundFaults(field: Field, key: 'min' | 'max'): Fault[] {
  const { kind } = valueTypeOf(field)
  if (field[key] === undefined) return []
  if (!fieldTypeOf(field).takesBounds) {
    return [[key, `A ${field.fieldtype} field takes no ${key}. Remove it.`]]
  }
  return attempt(key, () =>
    parseItem(
      kind === 'temporal' ? field : { fieldtype: kind === 'text' ? 'Int' : 'Decimal' },
      field[key],
    ),
  )
}

function findFaults(field: Field): Fault[] {
  if (!hasColumn(field)) {
    return COLUMN_KEYS.filter((key) => field[key] !== undefined && field[key] !== false).map(
      (key) => [key, `A ${field.fieldtype} field has no column, so it takes no ${key}. Remove it.`],
    )
  }
  const faults = [...boundFaults(field, 'min'), ...boundFaults(field, 'max')]
  const { precision, scale } = settingsOf(field)
  const sources = VALUE_SOURCES.filter((key) => field[key])
  const seriesFault =
    field.series &&
    (isShortText(field) && !field.multiple
      ? findSeriesFault(field.series)
      : 'A series needs a plain Data field.')

  if (field.pattern) faults.push(...attempt('pattern', () => new RegExp(field.pattern!, 'u')))
  if (precision !== undefined && scale !== undefined && scale > precision)
    faults.push(['options', `The scale (${scale}) cannot exceed the precision (${precision}).`])
  if (sources.length > 1)
    faults.push([
      sources[1]!,
      `A field takes its value from one place, not from both ${sources.map(show).join(' and ')}. Remove one.`,
    ])
  if (seriesFault) faults.push(['series', seriesFault])
  // The default is judged by the rules above, so they must be sound first.
  return faults.length > 0
    ? faults
    : attempt('default', () => checkValue(field, defaultValueOf(field)))
}

/** Checks that the settings of each field suit its type and each other. */
export function checkFieldRules(draft: Draft, report: Report): void {
  for (const field of draft.fields) {
    for (const [key, message] of findFaults(field))
      report.error(locationOf(draft, field, key), message)
  }
}
