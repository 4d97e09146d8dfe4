import jsep from 'jsep'

/** What a condition may read: the expression for `doc.<name>`, or undefined if there is none. */
export type Resolve = (name: string) => string | undefined

class Untranslatable extends Error {}

/** Whether a comparison of `indexOf` asks for a value that is there, or for one that is not. */
const INDEX_TESTS: Record<string, boolean> = {
  '!= -1': true,
  '> -1': true,
  '>= 0': true,
  '== -1': false,
  '< 0': false,
}
const PRECEDENCE: Record<string, number> = {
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
const TIGHTEST = 7

function refuse(): never {
  throw new Untranslatable()
}

/** The parts of `list.method(item)`. */
function callOf(node: jsep.Expression, method: string): jsep.Expression[] | undefined {
  const { type, callee, arguments: args } = node as jsep.CallExpression
  const { object, property } = (
    type === 'CallExpression' ? callee : {}
  ) as Partial<jsep.MemberExpression>
  return object && property?.name === method ? [object, ...args] : undefined
}

function print(written: jsep.Expression, resolve: Resolve, above = 0): string {
  const node = written as jsep.CoreExpression
  const inner = (child: jsep.Expression | null, binding = 0): string =>
    print(child ?? refuse(), resolve, binding)
  const includes = (args: jsep.Expression[]): string =>
    `includes(${args.map((arg) => inner(arg)).join(', ')})`
  switch (node.type) {
    case 'Literal':
      return typeof node.value === 'string'
        ? `'${JSON.stringify(node.value).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`
        : node.raw
    case 'Identifier':
      return node.name === 'undefined' ? 'null' : refuse()
    case 'ArrayExpression':
      return `[${node.elements.map((item) => inner(item)).join(', ')}]`
    case 'UnaryExpression':
      return `${node.operator}${inner(node.argument, TIGHTEST)}`
    case 'MemberExpression': {
      const name = String(node.computed ? node.property.value : node.property.name)
      const found =
        node.object.name === 'doc'
          ? resolve(name)
          : name === 'length'
            ? `length(${inner(node.object)})`
            : undefined
      return found?.includes(' ') && !found.startsWith('length(')
        ? `(${found})`
        : (found ?? refuse())
    }
    case 'CallExpression': {
      const [name, method] = [node.callee.name, callOf(node, 'includes')]
      return method || name === 'in_list'
        ? includes(method ?? node.arguments)
        : name === 'cint' || name === 'flt'
          ? inner(node.arguments[0]!, above)
          : refuse()
    }
    case 'BinaryExpression': {
      const operator = node.operator.replace(/^([!=]=)=$/, '$1')
      const [binding = refuse(), search] = [PRECEDENCE[operator], callOf(node.left, 'indexOf')]
      const isFound = search && INDEX_TESTS[`${operator} ${inner(node.right)}`]
      if (isFound !== undefined) return `${isFound ? '' : '!'}${includes(search!)}`
      const text = `${inner(node.left, binding)} ${operator} ${inner(node.right, binding + 1)}`
      return binding < above ? `(${text})` : text
    }
    default:
      return refuse()
  }
}

/** Frappe's `depends_on`, a field's name or `eval:` and JavaScript, as an expression. Undefined if it reads more than the record. */
export function translateCondition(written: string, resolve: Resolve): string | undefined {
  const text = written.trim().replace(/;\s*$/, '')
  let tree: jsep.Expression
  try {
    tree = jsep(
      text.startsWith('eval:')
        ? text.slice('eval:'.length)
        : /^\w+$/.test(text)
          ? `doc.${text}`
          : text,
    )
  } catch {
    return undefined
  }
  try {
    return print(tree, resolve)
  } catch (error) {
    if (error instanceof Untranslatable) return undefined
    throw error
  }
}
