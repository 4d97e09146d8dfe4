/**
 * Returns a value that an earlier step has made sure of, and throws if it is missing after all.
 * It says in words what a bare `!` would leave the reader to guess.
 *
 * @param rule why the value must be there
 * @example required(table.columns.get(name), 'The model has checked every field name')
 */
export function required<Value>(value: Value | null | undefined, rule: string): Value {
  if (value === undefined || value === null) throw new Error(`This should not happen. ${rule}.`)
  return value
}
