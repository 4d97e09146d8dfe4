/** How the values that a filter names are parsed, and sent to Postgres. */
import { InvalidValue, type ValueSpec } from '../../schema/field-types/field-type.ts'
import { fieldTypeOf, valueSpecOf } from '../../schema/field-types/index.ts'
import { isShortText } from '../../schema/field-types/traits.ts'
import { parseItem } from '../../schema/field-types/values.ts'
import { specOfColumnType } from '../database/column-types.ts'
import type { Column } from '../database/tables.ts'
import { itemToSqlText } from '../database/values.ts'

export interface OperandType {
  /** Parses the operand. */
  spec: ValueSpec
  /** The Postgres type of its parameter. */
  cast: string
}

export const TEXT_OPERAND: OperandType = { spec: { fieldtype: 'Text' }, cast: 'text' }

const isInteger = (spec: ValueSpec): boolean => fieldTypeOf(spec).numberKind === 'integer'

/**
 * A text field may be served from any column. Where the column's own type compares as its text
 * does, the operand takes that type, so that the column's index can be used.
 */
function textOperandTypeOf(column: Column, isInsensitive: boolean): OperandType {
  const columnSpec = specOfColumnType(column)
  const comparesLikeText = isShortText(columnSpec) || isInteger(columnSpec)
  const agreesOnList = column.isArray === Boolean(column.field.multiple)
  if (isInsensitive || !comparesLikeText || !agreesOnList) return TEXT_OPERAND
  return { spec: columnSpec, cast: column.type }
}

/**
 * The type of the operands that are compared with a column. It is wider than the field's own type,
 * because a filter may name a value that could not be saved: 1.005 against a scale of 2, or a
 * choice that has since been removed.
 */
export function operandTypeOf(column: Column, isInsensitive: boolean): OperandType {
  const fieldSpec = valueSpecOf(column.field)
  const { kind } = fieldTypeOf(fieldSpec)
  if (kind === 'text') return textOperandTypeOf(column, isInsensitive)
  if (kind === 'boolean') return { spec: fieldSpec, cast: column.type }
  if (column.type === 'numeric') return { spec: { fieldtype: 'Decimal' }, cast: 'numeric' }

  const columnSpec = specOfColumnType(column)
  if (isInteger(columnSpec)) {
    const cast = column.isArray ? column.type : 'bigint'
    return { spec: { fieldtype: 'Int', options: { big: true } }, cast }
  }
  // The type `json` has no operators.
  return { spec: columnSpec, cast: column.type === 'json' ? 'jsonb' : column.type }
}

/** The text that Postgres reads an operand from. Throws an `InvalidValue`. */
export function operandToSqlText(column: Column, { spec }: OperandType, operand: unknown): string {
  if (operand === null) {
    throw new InvalidValue('cannot be compared with null by this operator; use "equals" or "not"')
  }
  const { expandOperand } = fieldTypeOf(spec)
  const input = expandOperand ? expandOperand(operand, spec) : operand
  return itemToSqlText(spec, column.type, parseItem(spec, input))
}
