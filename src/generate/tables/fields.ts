import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { camelToSnake } from '../../../runtime/schema/naming.ts'
import { specOfColumnType } from '../../../runtime/server/database/column-types.ts'
import { compact } from '../generated.ts'
import { SECRET } from '../presentation.ts'
import type { SourceColumn, SourceTable } from './source.ts'

const TEXT_TYPES = ['text', 'character varying', 'bpchar', 'character', 'name', 'citext']
const LONG_TEXT =
  /(?:^|_)(?:description|notes?|comments?|remarks?|body|content|message|summary|details|bio|biography|text|html|instructions)$/

const isText = ({ type }: SourceColumn): boolean =>
  TEXT_TYPES.includes(type.name.split('.').at(-1)!)

/** The type of a column's field, and why, if it is not the column's own. */
function specOf(column: SourceColumn): Partial<FieldMeta> & { remark?: string } {
  const { name, modifiers, dimensions, choices } = column.type
  const natural = specOfColumnType({ type: name, modifiers })
  const multiple = dimensions === 1 || undefined
  if (dimensions > 1) return { fieldtype: 'Data', remark: 'An array of arrays is shown as text' }
  if (choices && natural.fieldtype === 'Data')
    return { fieldtype: 'Select', options: choices, multiple }
  if (name === 'bytea')
    return {
      fieldtype: 'Code',
      multiple,
      hidden: !column.notNull || undefined,
      remark:
        'Binary data is hexadecimal text in the API, and is left off the pages unless it is required',
    }
  if (name === 'tsvector')
    return {
      fieldtype: 'Text',
      multiple,
      readOnly: true,
      hidden: true,
      remark: 'A search vector is read-only text, and is left off the pages',
    }
  if (natural.fieldtype !== 'Data' || natural.options) return { ...natural, multiple }
  if (!isText(column))
    return { fieldtype: 'Data', multiple, remark: `The type ${name} is shown as text` }
  const isLong =
    LONG_TEXT.test(camelToSnake(column.name)) && !multiple && (modifiers[0] ?? Infinity) > 255
  return { fieldtype: isLong ? 'Text' : 'Data', multiple, max: modifiers[0] }
}

/** The wire form of a constant. One that does not suit its field is dropped later, and the database's own default then applies. */
function toDefault(
  constant: unknown,
  { fieldtype, multiple, options }: Partial<FieldMeta>,
): unknown {
  if (typeof constant !== 'string') return constant
  if (multiple) return constant === '{}' ? [] : undefined
  if (fieldtype === 'JSON') return JSON.parse(constant)
  if (fieldtype === 'Check') return /^[ty1]|^on/i.test(constant)
  if (fieldtype === 'Duration') return undefined
  return (fieldtype === 'Int' && !options) || fieldtype === 'Float' ? Number(constant) : constant
}

/** @param leavesNowToDatabase for a table that exists, whose own clock knows which zone a date or a bare time is in */
export function fieldOfColumn(
  table: SourceTable,
  column: SourceColumn,
  leavesNowToDatabase: boolean,
): Omit<FieldMeta, 'fieldname'> & { remark?: string } {
  const { fieldtype = 'Data', options, ...spec } = specOf(column)
  const written = column.default
  const isTemporal = ['Date', 'Time', 'Datetime'].includes(fieldtype)
  const takesNow =
    written === 'now' &&
    isTemporal &&
    (!leavesNowToDatabase || column.type.name === 'timestamp with time zone')
  const initial = takesNow
    ? fieldtype === 'Date'
      ? 'today'
      : 'now'
    : typeof written === 'object'
      ? toDefault(written.constant, { ...spec, fieldtype, options })
      : undefined
  return compact({
    fieldtype,
    options,
    required:
      (column.notNull &&
        !spec.readOnly &&
        fieldtype !== 'Check' &&
        (written === undefined || (initial !== undefined && initial !== '' && !spec.multiple))) ||
      undefined,
    unique:
      table.uniques.some((names) => names.length === 1 && names[0] === column.name) || undefined,
    default: initial,
    readOnly: column.isGenerated || undefined,
    ...compact(spec),
    ...(SECRET.test(camelToSnake(column.name)) &&
      isText(column) &&
      !column.notNull && { hidden: true }),
    help: column.comment,
  })
}
