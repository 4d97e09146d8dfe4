import type { ResolvedDoctypeMeta } from '../api.ts'
import type { Doctype, Link } from './types.ts'

/**
 * What a browser may know of a doctype.
 *
 * @param keepsOrder whether the target's table stores the order of child rows
 */
export function describeDoctype(doctype: Doctype, keepsOrder: (link: Link) => boolean): ResolvedDoctypeMeta {
  const { name, slug, label, description, tableName, fields, primaryKey, titleField, searchFields, defaultOrder } = doctype
  const { readOnly, singleton, workflow, layout, inherits, computeOrder } = doctype
  return {
    name, slug, label, description, tableName, fields, primaryKey, titleField, searchFields, defaultOrder, readOnly, singleton, workflow, layout, inherits, computeOrder,
    links: Object.fromEntries(doctype.links.map(link => [link.name, { ...link, ordered: link.owned && keepsOrder(link) }])),
    isChild: doctype.owners.length > 0,
  }
}
