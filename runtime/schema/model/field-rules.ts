import { messageOf } from '../errors.ts'
import { InvalidValue, settingsOf, type ValueSpec } from '../field-types/field-type.ts'
import { fieldTypeOf, hasColumn, valueTypeOf } from '../field-types/index.ts'
import { isShortText } from '../field-types/traits.ts'
import { defaultValueOf, parseItem } from '../field-types/values.ts'
import { findSeriesFault } from '../series.ts'
import { checkValue } from '../validate-record.ts'
import { show } from '../wording.ts'
import { locationOf, type Draft } from './draft.ts'
import type { Report } from './problems.ts'
import type { Field } from './types.ts'

/** The keys that only a field with a column can have. */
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

/** The keys that give a field its value. A field can have one of them. */
const VALUE_SOURCES = ['series', 'formula', 'fetchFrom'] as const

interface Fault {
  key: string
  message: string
}

/** Runs a check, and gives what it throws as a fault of `key`. */
function faultsThrownBy(key: string, check: () => unknown): Fault[] {
  try {
    check()
    return []
  } catch (error) {
    const message = error instanceof InvalidValue ? `It ${error.message}.` : `${messageOf(error)}.`
    return [{ key, message }]
  }
}

/** The type of a field's `min` and `max`, or undefined if it takes none. */
function boundSpecOf(field: Field): ValueSpec | undefined {
  if (!fieldTypeOf(field).takesBounds) return undefined
  const { kind } = valueTypeOf(field)
  if (kind === 'temporal') return field
  // The bounds of text are lengths.
  return { fieldtype: kind === 'text' ? 'Int' : 'Decimal' }
}

function boundFaults(field: Field, key: 'min' | 'max'): Fault[] {
  if (field[key] === undefined) return []
  const spec = boundSpecOf(field)
  if (!spec) return [{ key, message: `A ${field.fieldtype} field takes no ${key}. Remove it.` }]
  return faultsThrownBy(key, () => parseItem(spec, field[key]))
}

function patternFaults({ pattern }: Field): Fault[] {
  return pattern ? faultsThrownBy('pattern', () => new RegExp(pattern, 'u')) : []
}

function scaleFaults(field: Field): Fault[] {
  const { precision, scale } = settingsOf(field)
  if (precision === undefined || scale === undefined || scale <= precision) return []
  const message = `The scale (${scale}) cannot exceed the precision (${precision}).`
  return [{ key: 'options', message }]
}

function sourceFaults(field: Field): Fault[] {
  const sources = VALUE_SOURCES.filter((key) => field[key])
  const [, secondSource] = sources
  if (!secondSource) return []
  const names = sources.map(show).join(' and ')
  const message = `A field takes its value from one place, not from both ${names}. Remove one.`
  return [{ key: secondSource, message }]
}

function seriesFaults(field: Field): Fault[] {
  const { series } = field
  if (!series) return []
  const isPlainData = isShortText(field) && !field.multiple
  const message = isPlainData ? findSeriesFault(series) : 'A series needs a plain Data field.'
  return message ? [{ key: 'series', message }] : []
}

function findFaults(field: Field): Fault[] {
  if (!hasColumn(field)) {
    const keys = COLUMN_KEYS.filter((key) => field[key] !== undefined && field[key] !== false)
    return keys.map((key) => ({
      key,
      message: `A ${field.fieldtype} field has no column, so it takes no ${key}. Remove it.`,
    }))
  }
  const faults = [
    ...boundFaults(field, 'min'),
    ...boundFaults(field, 'max'),
    ...patternFaults(field),
    ...scaleFaults(field),
    ...sourceFaults(field),
    ...seriesFaults(field),
  ]
  // The default is judged by the rules above, so they must be sound first.
  if (faults.length > 0) return faults
  return faultsThrownBy('default', () => checkValue(field, defaultValueOf(field)))
}

/** Checks that the settings of each field suit its type and each other. */
export function checkFieldRules(draft: Draft, report: Report): void {
  for (const field of draft.fields) {
    for (const { key, message } of findFaults(field)) {
      report.error(locationOf(draft, field, key), message)
    }
  }
}
