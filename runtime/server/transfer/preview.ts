/**
 * The first rows of an import, as its result shows them. They are made from the file alone, since
 * a stored row may hold values that the caller may not read.
 */
import { InvalidValue } from '../../schema/field-types/field-type.ts'
import { parseValue } from '../../schema/field-types/values.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { Relation, Table } from '../database/tables.ts'

export const MAX_PREVIEW_ROWS = 10

function toWireValue(table: Table, name: string, value: unknown): unknown {
  const field = table.columns.get(name)?.field
  if (!field) return value
  try {
    return parseValue(field, value)
  } catch (error) {
    // An invalid value is shown as it is. The save reports it.
    if (error instanceof InvalidValue) return value
    throw error
  }
}

/**
 * @param input the row as it was read, in which a link may be given by its title
 * @param resolved the same row after its links have been turned into keys
 */
export function toPreviewRecord(
  table: Table,
  links: readonly Relation[],
  input: JsonObject,
  resolved: JsonObject,
): JsonObject {
  const values = Object.entries(resolved).map(([name, value]) => [
    name,
    toWireValue(table, name, value),
  ])
  const titles = links
    .filter(({ name }) => input[name] !== undefined)
    .map(({ name }) => [name, input[name]])
  return { ...input, ...Object.fromEntries(values), _titles: Object.fromEntries(titles) }
}
