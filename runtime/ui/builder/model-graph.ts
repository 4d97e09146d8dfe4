/** Turns the model into the nodes and edges of DocBuilder's overview. */
import type { Doctype, Link } from '../../schema/model/types.ts'
import type { GraphEdge, GraphNode } from './graph.ts'

export function nodeOf({ slug, label, fields }: Doctype): GraphNode {
  const statedFields = fields.filter(({ implicit }) => !implicit)
  return { id: slug, label, note: `${statedFields.length} fields` }
}

/** Child tables are drawn, and so are the forward links that the doctype states itself. */
function isDrawn({ fields }: Doctype, link: Link): boolean {
  if (link.owned) return true
  const isImplicit = fields.some((field) => field.fieldname === link.name && field.implicit)
  return link.direction === 'forward' && !isImplicit
}

export function edgesOf(doctype: Doctype): GraphEdge[] {
  return doctype.links
    .filter((link) => isDrawn(doctype, link))
    .map(({ name, target, owned }) => ({
      key: doctype.slug,
      from: doctype.slug,
      to: target,
      label: name,
      isStrong: owned,
    }))
}
