/** Turns one column into a field. */
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { camelToSnake } from '../../../runtime/schema/naming.ts'
import { specOfColumnType } from '../../../runtime/server/database/column-types.ts'
import { omitUndefined } from '../generated.ts'
import { SECRET_NAME } from '../presentation.ts'
import type { SourceColumn, SourceTable } from './source.ts'

interface ConvertedColumn {
  settings: Partial<FieldMeta>
  /** Says how the column is shown, if no field type matches its own type. */
  note?: string
}

const TEXT_TYPES = ['text', 'character varying', 'bpchar', 'character', 'name', 'citext']
const LONG_TEXT_NAME =
  /(?:^|_)(?:description|notes?|comments?|remarks?|body|content|message|summary|details|bio|biography|text|html|instructions)$/
const MAX_SHORT_TEXT_LENGTH = 255

function isText({ type }: SourceColumn): boolean {
  const nameWithoutSchema = type.name.split('.').at(-1)!
  return TEXT_TYPES.includes(nameWithoutSchema)
}

/** Finds the settings that follow from the type of a column. */
function convertType(column: SourceColumn): ConvertedColumn {
  const { name, modifiers, dimensions, choices } = column.type
  const natural = specOfColumnType({ type: name, modifiers })
  const multiple = dimensions === 1 || undefined

  if (dimensions > 1)
    return { settings: { fieldtype: 'Data' }, note: 'An array of arrays is shown as text' }
  if (choices && natural.fieldtype === 'Data')
    return { settings: { fieldtype: 'Select', options: choices, multiple } }
  if (name === 'bytea')
    return {
      settings: { fieldtype: 'Code', multiple, hidden: !column.notNull || undefined },
      note: 'Binary data is hexadecimal text in the API, and is left off the pages unless it is required',
    }
  if (name === 'tsvector')
    return {
      settings: { fieldtype: 'Text', multiple, readOnly: true, hidden: true },
      note: 'A search vector is read-only text, and is left off the pages',
    }
  if (natural.fieldtype !== 'Data' || natural.options) return { settings: { ...natural, multiple } }
  if (!isText(column))
    return { settings: { fieldtype: 'Data', multiple }, note: `The type ${name} is shown as text` }

  const [maxLength] = modifiers
  const hasRoom = (maxLength ?? Infinity) > MAX_SHORT_TEXT_LENGTH
  const isLongText = hasRoom && !multiple && LONG_TEXT_NAME.test(camelToSnake(column.name))
  return { settings: { fieldtype: isLongText ? 'Text' : 'Data', multiple, max: maxLength } }
}

/**
 * Gives a constant the form that its field has in the API. If it does not suit the field, the
 * repair drops it later, and the database's own default then applies.
 */
function toWireValue(
  constant: unknown,
  { fieldtype, multiple, options }: Partial<FieldMeta>,
): unknown {
  if (typeof constant !== 'string') return constant
  if (multiple) return constant === '{}' ? [] : undefined
  if (fieldtype === 'JSON') return JSON.parse(constant)
  if (fieldtype === 'Check') return /^[ty1]|^on/i.test(constant)
  if (fieldtype === 'Duration') return undefined
  const isNumber = (fieldtype === 'Int' && !options) || fieldtype === 'Float'
  return isNumber ? Number(constant) : constant
}

function convertDefault(
  column: SourceColumn,
  settings: Partial<FieldMeta>,
  isAdopting: boolean,
): unknown {
  if (typeof column.default === 'object') return toWireValue(column.default.constant, settings)

  const { fieldtype = 'Data' } = settings
  const isTemporal = ['Date', 'Time', 'Datetime'].includes(fieldtype)
  if (column.default !== 'now' || !isTemporal) return undefined
  // An existing table keeps its own default here, because only its database knows which time zone
  // a date or a bare time is in.
  if (isAdopting && column.type.name !== 'timestamp with time zone') return undefined
  return fieldtype === 'Date' ? 'today' : 'now'
}

/** @param isAdopting whether the table exists already */
export function convertColumn(
  table: SourceTable,
  column: SourceColumn,
  isAdopting: boolean,
): ConvertedColumn {
  const { settings: typeSettings, note } = convertType(column)
  const { fieldtype = 'Data', options, ...otherTypeSettings } = typeSettings
  const defaultValue = convertDefault(column, typeSettings, isAdopting)

  // If the column has a default, its field is required only if the form starts with a value.
  const startsFilled = defaultValue !== undefined && defaultValue !== '' && !typeSettings.multiple
  const needsValue = column.notNull && (column.default === undefined || startsFilled)
  const isRequired = needsValue && !typeSettings.readOnly && fieldtype !== 'Check'
  const isUnique = table.uniques.some((names) => names.length === 1 && names[0] === column.name)
  const isSecret = isText(column) && SECRET_NAME.test(camelToSnake(column.name))

  const settings: Partial<FieldMeta> = {
    fieldtype,
    options,
    required: isRequired || undefined,
    unique: isUnique || undefined,
    default: defaultValue,
    readOnly: column.isGenerated || undefined,
    ...omitUndefined(otherTypeSettings),
  }
  if (isSecret && !column.notNull) settings.hidden = true
  settings.help = column.comment
  return { settings: omitUndefined(settings), note }
}
