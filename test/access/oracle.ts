// What a caller may read, worked out row by row on plain arrays.
import { matches } from '../support/evaluator.ts'
import { SHAPES } from '../support/world.ts'

const bind = (where, user) =>
  JSON.parse(JSON.stringify(where ?? {}), (_key, value) =>
    typeof value === 'string' && value.startsWith('$user.') ? user[value.slice(6)] : value,
  )

/** The `except` of each rule that lets the caller read the row; with no row, of each that could. */
function exceptsOf(world, permissions, user, name, row) {
  const own = permissions[name].filter((rule) => user.roles.includes(rule.role))
  const holding = (rules, doctype, subject) =>
    rules.filter(
      (rule) =>
        rule.can.includes('read') &&
        (!subject || matches(world, doctype, subject, bind(rule.where, user))),
    )
  if (name !== 'line') return holding(own, name, row).map((rule) => rule.except)

  const parents = holding(
    permissions.order.filter((rule) => user.roles.includes(rule.role)),
    'order',
    row && world.order.find((order) => order.id === row.order),
  )
  const inherited = parents
    .filter((rule) => !rule.except.includes('lines'))
    .flatMap((parent) => {
      const except = parent.except
        .filter((path) => path.startsWith('lines.'))
        .map((path) => path.slice(6))
      const narrowing = own.filter((rule) => rule.role === parent.role)
      return narrowing.length === 0
        ? [except]
        : holding(narrowing, 'line', row).map((rule) => [...except, ...rule.except])
    })
  // A line's own rule could open a line with no order, but every line here has one.
  return row ? inherited : [...inherited, ...holding(own, 'line').map((rule) => rule.except)]
}

export function oracleFor(world, permissions, user) {
  const covers = (name, member, row) =>
    exceptsOf(world, permissions, user, name, row).some((except) => !except.includes(member))
  const isKnown = (name, member = 'id') => covers(name, member)
  const seen = Object.fromEntries(
    Object.keys(SHAPES).map((name) => [
      name,
      world[name]
        .filter((row) => covers(name, 'id', row))
        .map((row) =>
          Object.fromEntries(
            Object.entries(row)
              .filter(([member]) => isKnown(name, member))
              .map(([member, value]) => [member, covers(name, member, row) ? value : null]),
          ),
        ),
    ]),
  )

  /** Whether a link can be followed at all. */
  function isOpen(name, member) {
    const [target, backlink] = SHAPES[name].many[member] ?? [SHAPES[name].one[member]]
    return isKnown(name, member) && isKnown(target, backlink)
  }

  function knowsPath(name, path) {
    const [first, ...rest] = path.split('.')
    return rest.length === 0
      ? isKnown(name, first)
      : isOpen(name, first) && knowsPath(SHAPES[name].one[first], rest.join('.'))
  }

  function knowsFilter(name, filter) {
    const { one, many } = SHAPES[name]
    return Object.entries(filter).every(([key, value]) => {
      if (['AND', 'OR', 'NOT'].includes(key)) return value.every((part) => knowsFilter(name, part))
      if (many[key]) return isOpen(name, key) && knowsFilter(many[key][0], Object.values(value)[0])
      const crosses =
        one[key] &&
        typeof value === 'object' &&
        value !== null &&
        !/^(?:equals|not|in|notIn|[lg]te?|between)$/.test(Object.keys(value)[0])
      return crosses ? isOpen(name, key) && knowsFilter(one[key], value) : isKnown(name, key)
    })
  }

  return {
    seen,
    isKnown,
    isOpen,
    knowsPath,
    knowsFilter,
    mayRead: (name, member, id) =>
      covers(
        name,
        member,
        world[name].find((row) => row.id === id),
      ),
  }
}
