/** Reads the few SQL expressions that a doctype can say too. */
import type { Node } from '@pgsql/types'
import { loadModule, parseSync } from 'libpg-query'
import type { SourceColumn } from './source.ts'

await loadModule()

const NOW_FUNCTIONS = ['now', 'transaction_timestamp', 'statement_timestamp', 'clock_timestamp']

export const namesIn = (nodes: readonly Node[] = []): string[] =>
  nodes.flatMap((node) => ('String' in node ? (node.String.sval ?? '') : []))

export const parseStatements = (sql: string): Node[] =>
  sql.trim() === '' ? [] : parseSync(sql).stmts!.map((statement) => statement.stmt as Node)

export function parseExpression(sql: string): Node {
  const [{ SelectStmt }] = parseStatements(`select where ${sql}`) as [
    Extract<Node, { SelectStmt: unknown }>,
  ]
  return SelectStmt.whereClause!
}

const withoutCasts = (node: Node | undefined): Node | undefined =>
  node && 'TypeCast' in node ? withoutCasts(node.TypeCast.arg) : node

function itemsOf(node: Node | undefined): Node[] | undefined {
  return node && 'List' in node
    ? node.List.items
    : node && 'A_ArrayExpr' in node
      ? (node.A_ArrayExpr.elements ?? [])
      : undefined
}

/** A number with a fraction stays text, so that it keeps its digits. The parser leaves out a value of 0, false or "". */
export function constantOf(written: Node | undefined): unknown {
  const node = withoutCasts(written)
  const items = itemsOf(node)?.map(constantOf)
  if (items) return items.includes(undefined) ? undefined : items
  if (!node || !('A_Const' in node)) return undefined
  const { sval, ival, fval, boolval } = node.A_Const
  return sval
    ? (sval.sval ?? '')
    : ival
      ? (ival.ival ?? 0)
      : boolval
        ? (boolval.boolval ?? false)
        : (fval?.fval ?? null)
}

export function defaultOf(written: Node | undefined): SourceColumn['default'] {
  const [node, constant] = [withoutCasts(written), constantOf(written)]
  if (!node || constant === null) return undefined
  const isNow =
    'SQLValueFunction' in node
      ? /DATE|TIME/.test(node.SQLValueFunction.op!)
      : 'FuncCall' in node && NOW_FUNCTIONS.includes(namesIn(node.FuncCall.funcname).at(-1)!)
  return isNow ? 'now' : constant === undefined ? 'computed' : { constant }
}

/** For a check such as `status IN ('a', 'b')`, which Postgres gives back as `= ANY`. */
export function choicesOfCheck(
  check: Node | undefined,
): { column: string; choices: string[] } | undefined {
  if (!check || !('A_Expr' in check)) return undefined
  const { kind, name, lexpr, rexpr } = check.A_Expr
  const [subject, choices] = [withoutCasts(lexpr), constantOf(rexpr)]
  const isList =
    ['AEXPR_IN', 'AEXPR_OP_ANY'].includes(kind!) &&
    namesIn(name).join() === '=' &&
    Array.isArray(choices) &&
    choices.every((choice) => typeof choice === 'string')
  return isList && subject && 'ColumnRef' in subject
    ? { column: namesIn(subject.ColumnRef.fields).at(-1)!, choices }
    : undefined
}
