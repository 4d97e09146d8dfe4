/** Parses SQL with PostgreSQL's own parser, and reads names out of the syntax tree. */
import type { Node, RangeVar } from '@pgsql/types'
import { loadModule, parseSync } from 'libpg-query'
import { required } from '../../../runtime/schema/assert.ts'
import type { TableName } from '../../../runtime/server/database/sql.ts'

await loadModule()

/** A node is an object with one key, which names its kind, as in `{ CreateStmt: … }`. */
type KindOf<Union> = Union extends unknown ? keyof Union : never
type ContentOf<Kind extends KindOf<Node>> = Extract<Node, Record<Kind, unknown>>[Kind]

/** The parser's types make each part of a node optional, even those that SQL's grammar demands. */
export function mandatory<Part>(part: Part | undefined): Part {
  return required(part, "SQL's grammar demands this part of the statement")
}

/** Returns the content of a node if it is of the given kind. */
export function nodeOfKind<Kind extends KindOf<Node>>(
  node: Node | undefined,
  kind: Kind,
): ContentOf<Kind> | undefined {
  return (node as Partial<Record<Kind, ContentOf<Kind>>> | undefined)?.[kind]
}

/** Returns the contents of those nodes that are of the given kind. */
export function nodesOfKind<Kind extends KindOf<Node>>(
  nodes: readonly Node[] = [],
  kind: Kind,
): ContentOf<Kind>[] {
  return nodes.map((node) => nodeOfKind(node, kind)).filter((content) => content !== undefined)
}

/** Reads a list of names, such as the columns of a key or the parts of `schema.table`. */
export function namesIn(nodes: readonly Node[] | undefined): string[] {
  return nodesOfKind(nodes, 'String').map(({ sval }) => sval ?? '')
}

export function nameOfRelation(relation: RangeVar | undefined): TableName {
  const { schemaname = 'public', relname } = mandatory(relation)
  return { schema: schemaname, name: mandatory(relname) }
}

/** Turns `[name]` or `[schema, name]` into the full name of a table or a type. */
export function qualify(parts: readonly string[]): TableName {
  return { schema: parts.at(-2) ?? 'public', name: parts.at(-1)! }
}

export function parseStatements(sql: string): Node[] {
  if (sql.trim() === '') return []
  return mandatory(parseSync(sql).stmts).map((statement) => statement.stmt as Node)
}

/** The parser takes only whole statements, so the expression is wrapped in one. */
export function parseExpression(sql: string): Node {
  const [statement] = parseStatements(`select where ${sql}`)
  return mandatory(nodeOfKind(statement, 'SelectStmt')?.whereClause)
}
