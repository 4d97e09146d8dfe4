import jsep from 'jsep'
import { messageOf } from '../errors.ts'
import { own } from '../json.ts'
import { offerChoices, show } from '../wording.ts'
import { ExpressionError } from './expression-error.ts'
import { FUNCTIONS } from './functions.ts'
import { BINARY_OPERATORS, UNARY_OPERATORS } from './operators.ts'
import { Rational } from './rational.ts'
import { isTruthy } from './values.ts'

/** Gives the value at a path such as `['items', 'amount']`. */
export type Scope = (path: readonly string[]) => unknown
type Evaluate = (scope: Scope) => unknown

export interface Expression {
  /** Every path that the expression reads. */
  paths: readonly (readonly string[])[]
  evaluate: Evaluate
}

const MAX_LENGTH = 2000
const MAX_CACHE_SIZE = 5000
const cache = new Map<string, Expression>()

function pathOf(node: jsep.Expression): string[] {
  const syntax = node as jsep.CoreExpression
  if (syntax.type === 'Identifier') return [syntax.name]
  // `this['unit price']` reaches a field whose name is no identifier.
  if (syntax.type === 'ThisExpression') return []
  if (syntax.type !== 'MemberExpression')
    throw new ExpressionError('only a field can come before a dot')
  const property = syntax.property as jsep.CoreExpression
  if (!syntax.computed && property.type === 'Identifier')
    return [...pathOf(syntax.object), property.name]
  if (property.type === 'Literal') return [...pathOf(syntax.object), String(property.value)]
  throw new ExpressionError('only a quoted name or a number can stand in [ ] after a field')
}

function describeArity(min: number, max: number): string {
  if (min === max) return String(min)
  return max === Infinity ? `${min} or more` : `${min} or ${max}`
}

function compileCall(call: jsep.CallExpression, paths: string[][]): Evaluate {
  // `tags.includes('a')` means `includes(tags, 'a')`.
  const { callee } = call
  const isMethod = callee.type === 'MemberExpression' && !callee.computed
  const method = isMethod ? (callee as jsep.MemberExpression) : undefined
  const name = String((method?.property ?? callee).name ?? '')
  const called = own(FUNCTIONS, name)
  if (!called) {
    const choices = offerChoices(name, Object.keys(FUNCTIONS))
    throw new ExpressionError(`there is no function ${show(name)}.${choices}`)
  }

  const argumentNodes = method ? [method.object, ...call.arguments] : call.arguments
  const args = argumentNodes.map((node) => compileNode(node, paths))
  const [min, max] = called.arity
  if (args.length < min || args.length > max) {
    const arity = describeArity(min, max)
    throw new ExpressionError(`${name}() takes ${arity} arguments, not ${args.length}`)
  }
  return (scope) => called.run(...args.map((arg) => arg(scope)))
}

function valueOfLiteral({ value, raw }: jsep.Literal): unknown {
  if (typeof value !== 'number') return value
  if (!Number.isFinite(value)) throw new ExpressionError(`the number ${raw} is too large`)
  // The number is read from its digits, since `value` has been through a float. A number that is
  // too small for a float counts as 0.
  return Rational.from(value === 0 ? 0 : raw)
}

function operatorIn<Operator>(table: Readonly<Record<string, Operator>>, symbol: string): Operator {
  const operator = own(table, symbol)
  if (!operator)
    throw new ExpressionError(
      `the operator ${symbol} is not supported; use one of ${Object.keys(table).join(' ')}`,
    )
  return operator
}

function compileNode(node: jsep.Expression | null, paths: string[][]): Evaluate {
  const syntax = node as jsep.CoreExpression | null
  const compile = (child: jsep.Expression | null): Evaluate => compileNode(child, paths)
  switch (syntax?.type) {
    case 'Literal': {
      const value = valueOfLiteral(syntax)
      return () => value
    }
    case 'Identifier':
    case 'MemberExpression': {
      const path = pathOf(syntax)
      paths.push(path)
      return (scope) => scope(path)
    }
    case 'ArrayExpression': {
      const items = syntax.elements.map(compile)
      return (scope) => items.map((item) => item(scope))
    }
    case 'UnaryExpression': {
      const operator = operatorIn(UNARY_OPERATORS, syntax.operator)
      const argument = compile(syntax.argument)
      return (scope) => operator(argument(scope))
    }
    case 'BinaryExpression': {
      const operator = operatorIn(BINARY_OPERATORS, syntax.operator)
      const left = compile(syntax.left)
      const right = compile(syntax.right)
      return (scope) => operator(left(scope), () => right(scope))
    }
    case 'ConditionalExpression': {
      const test = compile(syntax.test)
      const consequent = compile(syntax.consequent)
      const alternate = compile(syntax.alternate)
      return (scope) => (isTruthy(test(scope)) ? consequent(scope) : alternate(scope))
    }
    case 'CallExpression':
      return compileCall(syntax, paths)
    default:
      throw new ExpressionError(
        'it must be one expression, such as qty * rate; is an operator missing?',
      )
  }
}

/**
 * Parses an expression into closures, or throws an `ExpressionError`. No part of its text is ever
 * run as code.
 */
export function compileExpression(source: string): Expression {
  const cached = cache.get(source)
  if (cached) return cached
  if (source.length > MAX_LENGTH)
    throw new ExpressionError(`it is longer than ${MAX_LENGTH} characters`)
  const paths: string[][] = []
  let evaluate: Evaluate
  try {
    evaluate = compileNode(jsep(source), paths)
  } catch (cause) {
    if (cause instanceof ExpressionError) throw cause
    throw new ExpressionError(messageOf(cause), { cause })
  }
  if (cache.size >= MAX_CACHE_SIZE) cache.clear()
  cache.set(source, { paths, evaluate })
  return { paths, evaluate }
}
