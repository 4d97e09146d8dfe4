import type { ResolvedDoctypeMeta } from '../api.ts'
import type { Doctype, Link } from './types.ts'

/** All that can be granted on a doctype. An action called save or delete goes by the built-in right. */
export function rightsOf({ readOnly, workflow }: Doctype): string[] {
  const actions = Object.keys(workflow?.actions ?? {}).filter(name => !['save', 'delete'].includes(name.toLowerCase()))
  return readOnly ? ['read'] : [...new Set(['read', 'create', 'update', 'delete', ...actions])]
}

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
    can: rightsOf(doctype),
  }
}
