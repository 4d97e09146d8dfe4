export interface OrderTerm {
  /** A field, or a dotted path to one across links. */
  path: string
  descending: boolean
}

/**
 * Reads `"status_ASC"`, `"createdAt"` or `"customer.name_DESC,id"`.
 *
 * @param isField keeps a field such as `item_desc` from being read as `item`, descending
 */
export function parseOrder(text: string, isField: (path: string) => boolean): OrderTerm[] {
  return text
    .split(',')
    .map((term) => term.trim())
    .filter(Boolean)
    .map((term) => {
      const match = isField(term) ? null : /^(.+)[_ ](asc|desc)$/is.exec(term)
      return { path: match?.[1] ?? term, descending: match?.[2]!.toLowerCase() === 'desc' }
    })
}
