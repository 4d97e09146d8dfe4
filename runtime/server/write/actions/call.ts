/** An action as a caller names it, before anything is looked up. */
export interface ActionCall {
  doctype: string
  action: string
  /** The `args` of each record: one entry, unless it is a bulk action. */
  items: readonly unknown[]
  isBulk: boolean
  /** The record may come back as a `JsonText`. */
  asText?: boolean
  /** The result goes to a remote caller, so what a handler returns must have a JSON form. */
  mustBeJson?: boolean
}
