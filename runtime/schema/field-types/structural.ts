/**
 * The types that shape a doctype, and have no values of their own. The model resolves them, so
 * these three are the only types that other code may know by name.
 */
import type { FieldType } from './field-type.ts'
import { JSON_BASE } from './json.ts'
import { OPERATORS_FOR } from './list-operators.ts'
import { Data, TEXT_BASE } from './text.ts'

/** In a model, a Link is parsed and stored as its target's key is: see `valueTypeOf`. */
export const Link: FieldType = {
  ...TEXT_BASE,
  kind: 'link',
  parse: Data.parse,
  takesBounds: false,
  column: Data.column,

  component: 'ALink',
  listOperators: OPERATORS_FOR.choice,
  cellWidth: 200,
  chartRank: 2,
}

/** A child table. */
export const Doctype: FieldType = {
  ...JSON_BASE,
  kind: 'none',
  isLong: true,

  component: 'ATable',
  listOperators: OPERATORS_FOR.ordered,
}

/** Something that a form shows, and that is not stored. */
export const Display: FieldType = {
  ...TEXT_BASE,
  kind: 'none',
  takesBounds: false,

  component: 'ADisplay',
  listOperators: OPERATORS_FOR.ordered,
}
