import { isOperator, LOGIC_WORDS, OPERATOR_NAMES, QUANTIFIERS } from '../filter-words.ts'
import { isObject } from '../json.ts'
import { offerChoices, show } from '../wording.ts'
import { fieldOf, locationOf, requireField, type Draft, type Drafts } from './draft.ts'
import { within, type SourceLocation, type Report } from './problems.ts'

const BUILT_IN_RIGHTS = ['read', 'create', 'update', 'delete']
const RULE_KEYS = ['role', 'can', 'where', 'except', 'description']

function checkOperators(written: unknown, location: SourceLocation, report: Report): void {
  if (typeof written === 'string' && /^\$user(?!\.\w)/i.test(written))
    report.error(
      location,
      `${show(written)} names nothing of the caller. Write it as in "$user.id".`,
    )
  for (const [name, operand] of isObject(written) ? Object.entries(written) : []) {
    if (!isOperator(name))
      report.error(
        within(location, name),
        `There is no filter operator ${show(name)}.${offerChoices(name, OPERATOR_NAMES)}`,
      )
    else if (name === 'not' || !isObject(operand))
      checkOperators(operand, within(location, name), report)
  }
}

/** A mistyped name would make its rule match nothing, and nobody would be told. */
function checkFilter(
  draft: Draft,
  filter: unknown,
  location: SourceLocation,
  drafts: Drafts,
  report: Report,
): void {
  if (!isObject(filter))
    return report.error(
      location,
      `A filter must be an object such as { "status": "Draft" }, not ${show(filter)}.`,
    )
  for (const [path, written] of Object.entries(filter)) {
    const [name = '', ...rest] = path.split('.')
    const at = within(location, path)
    const link = draft.links.find((candidate) => candidate.name === name)
    const target = link && drafts.find(link.target)
    if (target && rest.length > 0)
      checkFilter(target, { [rest.join('.')]: written }, at, drafts, report)
    else if (target && isObject(written)) {
      for (const [key, inner] of Object.entries(written)) {
        if (link.many && QUANTIFIERS.includes(key))
          checkFilter(target, inner, within(at, key), drafts, report)
        else if (isOperator(key) && fieldOf(draft, name)?.column)
          checkOperators({ [key]: inner }, at, report)
        else if (link.many)
          report.error(
            within(at, key),
            `${show(name)} is a list, so it takes "some", "every" or "none", not ${show(key)}.`,
          )
        else checkFilter(target, { [key]: inner }, at, drafts, report)
      }
    } else if (LOGIC_WORDS.includes(path) && !fieldOf(draft, path))
      [written]
        .flat()
        .forEach((part, index) => checkFilter(draft, part, within(at, index), drafts, report))
    else if (link || path === '_id' || requireField(draft, path, at, report))
      checkOperators(written, at, report)
  }
}

function checkHidden(
  draft: Draft,
  path: string,
  location: SourceLocation,
  drafts: Drafts,
  report: Report,
  backlink: readonly string[] = [],
): void {
  const [name = '', ...rest] = path.split('.')
  const link = draft.links.find((candidate) => candidate.name === name)
  const child = link?.owned ? drafts.find(link.target) : undefined
  if (child && rest.length > 0)
    return checkHidden(child, rest.join('.'), location, drafts, report, link!.targetFields)
  if (draft.primaryKey.includes(path) || backlink.includes(path))
    report.error(
      location,
      `${show(path)} names a record or its parent, so it cannot be hidden. Use "where" to hide records.`,
    )
  else if (!link || rest.length > 0) requireField(draft, path, location, report)
}

export function checkPermissions(draft: Draft, drafts: Drafts, report: Report): void {
  const rights = [...BUILT_IN_RIGHTS, ...Object.keys(draft.workflow?.actions ?? {})]
  draft.meta.permissions?.forEach((rule, index) => {
    const location = locationOf(draft, 'permissions', index)
    // Elsewhere an unknown key only warns. A mistyped "where" or "except" would open every row or field.
    for (const key of Object.keys(rule).filter((name) => !RULE_KEYS.includes(name)))
      report.error(
        within(location, key),
        `A rule takes no ${show(key)}.${offerChoices(key, RULE_KEYS)}`,
      )
    checkFilter(draft, rule.where ?? {}, within(location, 'where'), drafts, report)
    rule.except?.forEach((path, position) =>
      checkHidden(draft, path, within(location, 'except', position), drafts, report),
    )
    rule.can.forEach((right, position) => {
      if (!rights.includes(right))
        report.error(
          within(location, 'can', position),
          `There is no action ${show(right)}.${offerChoices(right, rights)}`,
        )
    })
  })
}
