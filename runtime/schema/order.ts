const WITH_DIRECTION = /^(.+)[_ ](asc|desc)$/is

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
  const terms = text.split(',').map((term) => term.trim())
  return terms.filter(Boolean).map((term) => {
    const match = isField(term) ? null : WITH_DIRECTION.exec(term)
    const [, path = term, direction = 'asc'] = match ?? []
    return { path, descending: direction.toLowerCase() === 'desc' }
  })
}
