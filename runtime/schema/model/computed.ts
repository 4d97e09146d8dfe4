import { compileExpression } from '../expression/compile.ts'
import { ExpressionError } from '../expression/expression-error.ts'
import { hasColumn } from '../field-types/index.ts'
import { isStructure } from '../field-types/traits.ts'
import { offerChoices, show } from '../wording.ts'
import { fieldOf, locationOf, requireField, type Draft, type Drafts } from './draft.ts'
import type { SourceLocation, Report } from './problems.ts'
import type { Field } from './types.ts'

const CONDITION_KEYS = ['visibleWhen', 'requiredWhen', 'readOnlyWhen'] as const

function findPathFault(
  draft: Draft,
  [name = '', ...rest]: readonly string[],
  drafts: Drafts,
): string | undefined {
  const link = draft.links.find((candidate) => candidate.name === name)
  const field = fieldOf(draft, name)
  const inner = /^\d+$/.test(rest[0] ?? '') ? rest.slice(1) : rest
  const isCount = rest.length === 1 && rest[0] === 'length'
  if (link?.owned)
    return inner.length === 0 || isCount
      ? undefined
      : findPathFault(drafts.find(link.target)!, inner, drafts)
  if (link && (!field || (rest.length > 0 && !isCount))) {
    return `${show(name)} is another record, which can change without this one. Copy the value into a field with "fetchFrom": "${name}.${rest[0] ?? '…'}".`
  }
  if (!field)
    return `${draft.name} has no field ${show(name)}.${offerChoices(
      name,
      draft.fields.map((known) => known.fieldname),
    )}`
  if (field.fieldtype === 'Display') return `${show(name)} is a Display field, which has no value.`
  const hasParts =
    field.multiple || isStructure(field) || ['Doctype', 'Link'].includes(field.fieldtype)
  return rest.length === 0 || hasParts || isCount
    ? undefined
    : `${show(name)} is a ${field.fieldtype} field, which has no ${show(rest[0])}.`
}

/** Reports what is wrong with an expression, and returns the names that it reads. */
function checkExpression(
  source: string,
  draft: Draft,
  location: SourceLocation,
  drafts: Drafts,
  report: Report,
): string[] {
  try {
    const { paths } = compileExpression(source)
    for (const path of paths) {
      const fault = findPathFault(draft, path, drafts)
      if (fault) report.error(location, fault)
    }
    return paths.map((path) => path[0] ?? '')
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error
    report.error(location, `${show(source)} cannot be read: ${error.message}`)
    return []
  }
}

function checkFetchFrom(field: Field, draft: Draft, drafts: Drafts, report: Report): string[] {
  const location = locationOf(draft, field, 'fetchFrom')
  const [linkName = '', sourceName, ...extra] = field.fetchFrom!.split('.')
  const usable = draft.links.filter((link) => link.direction === 'forward' && !link.many)
  const link = usable.find((candidate) => candidate.name === linkName)
  if (!sourceName || extra.length > 0)
    report.error(
      location,
      `${show(field.fetchFrom)} must be a link and one of its fields, as in "product.price".`,
    )
  else if (!link)
    report.error(
      location,
      `${draft.name} has no Link ${show(linkName)}.${offerChoices(
        linkName,
        usable.map((known) => known.name),
      )}`,
    )
  const source =
    link && sourceName
      ? requireField(drafts.find(link.target)!, sourceName, location, report)
      : undefined
  if (source && !hasColumn(source))
    report.error(
      location,
      `${show(sourceName)} is a ${source.fieldtype} field, which has no value to copy.`,
    )
  return link?.sourceFields ?? []
}

/** Checks every expression, and orders the computed fields so that each comes after those that it reads. */
export function resolveComputeOrder(draft: Draft, drafts: Drafts, report: Report): string[] {
  const reads = new Map<string, string[]>()
  for (const field of draft.fields) {
    for (const key of CONDITION_KEYS) {
      if (field[key])
        checkExpression(field[key], draft, locationOf(draft, field, key), drafts, report)
    }
    if (field.formula)
      reads.set(
        field.fieldname,
        checkExpression(field.formula, draft, locationOf(draft, field, 'formula'), drafts, report),
      )
    else if (field.fetchFrom)
      reads.set(field.fieldname, checkFetchFrom(field, draft, drafts, report))
  }
  for (const [name, { condition }] of Object.entries(draft.workflow?.actions ?? {})) {
    if (condition)
      checkExpression(
        condition,
        draft,
        locationOf(draft, 'workflow', 'actions', name, 'condition'),
        drafts,
        report,
      )
  }

  const order = new Set<string>()
  const visit = (name: string, chain: string[]): void => {
    if (order.has(name) || !reads.has(name)) return
    if (chain.includes(name)) {
      const field = fieldOf(draft, name)!
      const cycle = [...chain.slice(chain.indexOf(name)), name].join(' → ')
      return report.error(
        locationOf(draft, field, field.formula ? 'formula' : 'fetchFrom'),
        `These fields are computed from each other: ${cycle}. Make one of them a plain field.`,
      )
    }
    for (const dependency of reads.get(name)!) visit(dependency, [...chain, name])
    order.add(name)
  }
  for (const name of reads.keys()) visit(name, [])
  return [...order]
}
