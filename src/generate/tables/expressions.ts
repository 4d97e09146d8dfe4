/** Reads the few SQL expressions that a doctype can express too. */
import type { A_Const, Node } from '@pgsql/types'
import type { SourceColumn } from './source.ts'
import { mandatory, namesIn, nodeOfKind } from './syntax-tree.ts'

const NOW_FUNCTIONS = ['now', 'transaction_timestamp', 'statement_timestamp', 'clock_timestamp']

function withoutCasts(node: Node | undefined): Node | undefined {
  return node && 'TypeCast' in node ? withoutCasts(node.TypeCast.arg) : node
}

/** Returns the items of a list or of an `ARRAY[…]`, and undefined for any other node. */
function itemsOf(node: Node): Node[] | undefined {
  if ('List' in node) return node.List.items
  if ('A_ArrayExpr' in node) return node.A_ArrayExpr.elements ?? []
  return undefined
}

function valueOf({ sval, ival, fval, boolval }: A_Const): unknown {
  // The parser leaves out a value of "", 0 or false.
  if (sval) return sval.sval ?? ''
  if (ival) return ival.ival ?? 0
  if (boolval) return boolval.boolval ?? false
  // A number with a fraction stays text, so that it keeps its digits.
  return fval?.fval ?? null
}

/** Returns the value of a constant or of a list of constants, and undefined for anything else. */
export function constantOf(expression: Node | undefined): unknown {
  const node = withoutCasts(expression)
  if (!node) return undefined
  if ('A_Const' in node) return valueOf(node.A_Const)
  const values = itemsOf(node)?.map(constantOf)
  return values?.includes(undefined) ? undefined : values
}

function isCurrentTime(node: Node): boolean {
  if ('SQLValueFunction' in node) return /DATE|TIME/.test(mandatory(node.SQLValueFunction.op))
  return 'FuncCall' in node && NOW_FUNCTIONS.includes(namesIn(node.FuncCall.funcname).at(-1)!)
}

export function defaultOf(expression: Node | undefined): SourceColumn['default'] {
  const node = withoutCasts(expression)
  const constant = constantOf(node)
  if (!node || constant === null) return undefined
  if (isCurrentTime(node)) return 'now'
  return constant === undefined ? 'computed' : { constant }
}

/** Reads a check such as `status IN ('a', 'b')`, which PostgreSQL prints with `= ANY`. */
export function choicesOfCheck(
  check: Node | undefined,
): { column: string; choices: string[] } | undefined {
  const comparison = nodeOfKind(check, 'A_Expr')
  if (!comparison) return undefined

  const { kind, name, lexpr, rexpr } = comparison
  const isIn = (kind === 'AEXPR_IN' || kind === 'AEXPR_OP_ANY') && namesIn(name).join() === '='
  const column = nodeOfKind(withoutCasts(lexpr), 'ColumnRef')
  const choices = constantOf(rexpr)
  const areStrings = Array.isArray(choices) && choices.every((item) => typeof item === 'string')
  if (!isIn || !column || !areStrings) return undefined
  return { column: namesIn(column.fields).at(-1)!, choices }
}
