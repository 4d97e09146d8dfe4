/** Translates the JavaScript of Frappe's conditions into Stonecrop's expressions. */
import jsep from 'jsep'

/** Returns the expression that stands for `doc.<name>`, or undefined if there is none. */
export type ResolveName = (name: string) => string | undefined

class UntranslatableError extends Error {}

/** The known comparisons of `list.indexOf(item)`, and whether each means "is in the list". */
const INDEX_OF_TESTS: Record<string, boolean> = {
  '!= -1': true,
  '> -1': true,
  '>= 0': true,
  '== -1': false,
  '< 0': false,
}
const BINARY_PRECEDENCE: Record<string, number> = {
  '||': 1,
  '&&': 2,
  '==': 3,
  '!=': 3,
  '<': 4,
  '<=': 4,
  '>': 4,
  '>=': 4,
  '+': 5,
  '-': 5,
  '*': 6,
  '/': 6,
  '%': 6,
}
const UNARY_PRECEDENCE = 7

/** If the node is the call `list.method(item)`, returns `[list, item]`. */
function matchMethodCall(node: jsep.Expression, method: string): jsep.Expression[] | undefined {
  if (node.type !== 'CallExpression') return undefined
  const call = node as jsep.CallExpression
  const { object, property } = call.callee as Partial<jsep.MemberExpression>
  if (!object || property?.name !== method) return undefined
  return [object, ...call.arguments]
}

function printString(value: string): string {
  const escaped = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")
  return `'${escaped}'`
}

function printList(items: readonly (jsep.Expression | null)[], resolve: ResolveName): string {
  return items.map((item) => print(item, resolve)).join(', ')
}

function printMember(node: jsep.MemberExpression, resolve: ResolveName): string {
  const name = String(node.computed ? node.property.value : node.property.name)
  if (node.object.name === 'doc') {
    const expression = resolve(name)
    if (expression === undefined) throw new UntranslatableError()
    const needsParentheses = expression.includes(' ') && !expression.startsWith('length(')
    return needsParentheses ? `(${expression})` : expression
  }
  if (name === 'length') return `length(${print(node.object, resolve)})`
  throw new UntranslatableError()
}

function printCall(node: jsep.CallExpression, resolve: ResolveName, minPrecedence: number): string {
  const operands = matchMethodCall(node, 'includes')
  if (operands) return `includes(${printList(operands, resolve)})`

  const { name } = node.callee
  if (name === 'in_list') return `includes(${printList(node.arguments, resolve)})`
  // These two only turn their argument into a number, which a numeric field is already.
  if (name === 'cint' || name === 'flt') return print(node.arguments[0], resolve, minPrecedence)
  throw new UntranslatableError()
}

function printBinary(
  node: jsep.BinaryExpression,
  resolve: ResolveName,
  minPrecedence: number,
): string {
  const operator = node.operator.replace(/^([!=]=)=$/, '$1')
  const precedence = BINARY_PRECEDENCE[operator]
  if (precedence === undefined) throw new UntranslatableError()

  const indexOfOperands = matchMethodCall(node.left, 'indexOf')
  if (indexOfOperands) {
    const isIncluded = INDEX_OF_TESTS[`${operator} ${print(node.right, resolve)}`]
    if (isIncluded !== undefined) {
      const test = `includes(${printList(indexOfOperands, resolve)})`
      return isIncluded ? test : `!${test}`
    }
  }

  const left = print(node.left, resolve, precedence)
  const right = print(node.right, resolve, precedence + 1)
  const text = `${left} ${operator} ${right}`
  return precedence < minPrecedence ? `(${text})` : text
}

/** @param minPrecedence an operator that binds less tightly than this gets parentheses */
function print(
  expression: jsep.Expression | null | undefined,
  resolve: ResolveName,
  minPrecedence = 0,
): string {
  if (!expression) throw new UntranslatableError()
  const node = expression as jsep.CoreExpression
  switch (node.type) {
    case 'Literal':
      return typeof node.value === 'string' ? printString(node.value) : node.raw
    case 'Identifier':
      if (node.name !== 'undefined') throw new UntranslatableError()
      return 'null'
    case 'ArrayExpression':
      return `[${printList(node.elements, resolve)}]`
    case 'UnaryExpression':
      return `${node.operator}${print(node.argument, resolve, UNARY_PRECEDENCE)}`
    case 'MemberExpression':
      return printMember(node, resolve)
    case 'CallExpression':
      return printCall(node, resolve, minPrecedence)
    case 'BinaryExpression':
      return printBinary(node, resolve, minPrecedence)
    default:
      throw new UntranslatableError()
  }
}

function toJavaScript(condition: string): string {
  const text = condition.trim().replace(/;\s*$/, '')
  if (text.startsWith('eval:')) return text.slice('eval:'.length)
  const isFieldname = /^\w+$/.test(text)
  return isFieldname ? `doc.${text}` : text
}

/**
 * Translates a setting such as `depends_on`, which holds either the name of a field or `eval:` and
 * some JavaScript. Returns undefined if the condition reads anything but the record.
 */
export function translateCondition(condition: string, resolve: ResolveName): string | undefined {
  const source = toJavaScript(condition)
  let tree: jsep.Expression
  try {
    tree = jsep(source)
  } catch {
    return undefined
  }
  try {
    return print(tree, resolve)
  } catch (error) {
    if (error instanceof UntranslatableError) return undefined
    throw error
  }
}
