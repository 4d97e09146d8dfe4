import { isOperator, LOGIC_WORDS, OPERATOR_NAMES, QUANTIFIERS } from '../filter-words.ts'
import { isObject, type JsonObject } from '../json.ts'
import { keysOf } from '../keys/table.ts'
import { offerChoices, show } from '../wording.ts'
import { fieldOf, linkOf, locationOf, requireField, type CheckContext } from './draft.ts'
import { within, type Report, type SourceLocation } from './problems.ts'
import type { Link } from './types.ts'

const BUILT_IN_RIGHTS = ['read', 'create', 'update', 'delete']

/** `$user` with no claim after it. */
const INCOMPLETE_CLAIM = /^\$user(?!\.\w)/i

/** Checks what a filter asks of one field: a value, or an object of operators. */
function checkOperators(test: unknown, location: SourceLocation, report: Report): void {
  if (typeof test === 'string' && INCOMPLETE_CLAIM.test(test)) {
    report.error(location, `${show(test)} names nothing of the caller. Write it as in "$user.id".`)
  }
  if (!isObject(test)) return
  for (const [name, operand] of Object.entries(test)) {
    if (!isOperator(name)) {
      report.error(
        within(location, name),
        `There is no filter operator ${show(name)}.${offerChoices(name, OPERATOR_NAMES)}`,
      )
    } else if (name === 'not' || !isObject(operand)) {
      checkOperators(operand, within(location, name), report)
    }
  }
}

/** The keys below a link are quantifiers, operators on its key, or fields of its target. */
function checkLinkFilter(
  link: Link,
  filter: JsonObject,
  location: SourceLocation,
  context: CheckContext,
): void {
  const { draft, drafts, report } = context
  const inTarget = { ...context, draft: drafts.targetOf(link) }
  for (const [key, inner] of Object.entries(filter)) {
    if (link.many && QUANTIFIERS.includes(key)) {
      checkFilter(inner, within(location, key), inTarget)
    } else if (isOperator(key) && fieldOf(draft, link.name)?.column) {
      checkOperators({ [key]: inner }, location, report)
    } else if (link.many) {
      report.error(
        within(location, key),
        `${show(link.name)} is a list, so it takes "some", "every" or "none", not ${show(key)}.`,
      )
    } else {
      checkFilter({ [key]: inner }, location, inTarget)
    }
  }
}

function checkFilterEntry(
  path: string,
  test: unknown,
  location: SourceLocation,
  context: CheckContext,
): void {
  const { draft, drafts, report } = context
  const [name = '', ...rest] = path.split('.')
  const link = linkOf(draft, name)
  if (link && rest.length > 0) {
    checkFilter({ [rest.join('.')]: test }, location, { ...context, draft: drafts.targetOf(link) })
  } else if (link && isObject(test)) {
    checkLinkFilter(link, test, location, context)
  } else if (LOGIC_WORDS.includes(path) && !fieldOf(draft, path)) {
    const parts: unknown[] = Array.isArray(test) ? test : [test]
    for (const [index, part] of parts.entries()) checkFilter(part, within(location, index), context)
  } else if (link || path === '_id' || requireField(draft, path, location, report)) {
    checkOperators(test, location, report)
  }
}

/** A mistyped name in a filter would make its rule match nothing, and nobody would be told. */
export function checkFilter(
  filter: unknown,
  location: SourceLocation,
  context: CheckContext,
): void {
  if (!isObject(filter)) {
    context.report.error(
      location,
      `A filter must be an object such as { "status": "Draft" }, not ${show(filter)}.`,
    )
    return
  }
  for (const [path, test] of Object.entries(filter)) {
    checkFilterEntry(path, test, within(location, path), context)
  }
}

/**
 * Checks one path of a rule's `except`, which may lead into child tables.
 *
 * @param backlink in a child table, the fields that hold the key of the parent
 */
export function checkExcept(
  path: string,
  location: SourceLocation,
  context: CheckContext,
  backlink: readonly string[] = [],
): void {
  const { draft, drafts, report } = context
  const [name = '', ...rest] = path.split('.')
  const link = linkOf(draft, name)
  if (link?.owned && rest.length > 0) {
    const inChild = { ...context, draft: drafts.targetOf(link) }
    checkExcept(rest.join('.'), location, inChild, link.targetFields)
  } else if (draft.primaryKey.includes(path) || backlink.includes(path)) {
    report.error(
      location,
      `${show(path)} names a record or its parent, so it cannot be hidden. Use "where" to hide records.`,
    )
  } else if (!link || rest.length > 0) {
    requireField(draft, path, location, report)
  }
}

/** Checks the keys and the rights of each rule. `checkReferences` checks the fields it names. */
export function checkPermissions({ draft, report }: CheckContext): void {
  const ruleKeys = Object.keys(keysOf('rule'))
  const rights = [...BUILT_IN_RIGHTS, ...Object.keys(draft.workflow?.actions ?? {})]
  for (const [index, rule] of (draft.meta.permissions ?? []).entries()) {
    const location = locationOf(draft, 'permissions', index)
    // Elsewhere an unknown key only warns. Here it is an error, because a mistyped "where" or
    // "except" would open every row or field.
    for (const key of Object.keys(rule)) {
      if (ruleKeys.includes(key)) continue
      report.error(
        within(location, key),
        `A rule takes no ${show(key)}.${offerChoices(key, ruleKeys)}`,
      )
    }
    for (const [rightIndex, right] of rule.can.entries()) {
      if (rights.includes(right)) continue
      report.error(
        within(location, 'can', rightIndex),
        `There is no action ${show(right)}.${offerChoices(right, rights)}`,
      )
    }
  }
}
