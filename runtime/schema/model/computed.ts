/** Checks expressions and `fetchFrom` paths, and finds the order in which fields are computed. */
import { compileExpression } from '../expression/compile.ts'
import { ExpressionError } from '../expression/expression-error.ts'
import { hasColumn } from '../field-types/index.ts'
import { isStructure } from '../field-types/traits.ts'
import { offerChoices, show } from '../wording.ts'
import {
  describeMissingField,
  fieldOf,
  linkOf,
  locationOf,
  requireField,
  type CheckContext,
  type Draft,
  type Drafts,
} from './draft.ts'
import type { SourceLocation } from './problems.ts'
import type { Field, Link } from './types.ts'

/** What is wrong with a path that an expression reads, if anything. */
function findPathFault(draft: Draft, path: readonly string[], drafts: Drafts): string | undefined {
  const [name = '', ...rest] = path
  const link = linkOf(draft, name)
  const field = fieldOf(draft, name)
  const readsWholeValue = rest.length === 0 || (rest.length === 1 && rest[0] === 'length')

  if (link?.owned) {
    const startsWithRowIndex = /^\d+$/.test(rest[0] ?? '')
    const pathInRow = startsWithRowIndex ? rest.slice(1) : rest
    if (readsWholeValue || pathInRow.length === 0) return undefined
    return findPathFault(drafts.targetOf(link), pathInRow, drafts)
  }
  if (link && (!field || !readsWholeValue)) {
    return `${show(name)} is another record, which can change without this one. Copy the value into a field with "fetchFrom": "${name}.${rest[0] ?? '…'}".`
  }
  if (!field) return describeMissingField(draft, name)
  if (field.fieldtype === 'Display') return `${show(name)} is a Display field, which has no value.`

  const hasParts =
    field.multiple || isStructure(field) || ['Doctype', 'Link'].includes(field.fieldtype)
  if (readsWholeValue || hasParts) return undefined
  return `${show(name)} is a ${field.fieldtype} field, which has no ${show(rest[0])}.`
}

/** The paths that an expression reads, or else why it cannot be parsed. */
function readPaths(source: string): readonly (readonly string[])[] | ExpressionError {
  try {
    return compileExpression(source).paths
  } catch (error) {
    if (error instanceof ExpressionError) return error
    throw error
  }
}

export function checkExpression(
  source: string,
  location: SourceLocation,
  { draft, drafts, report }: CheckContext,
): void {
  const paths = readPaths(source)
  if (paths instanceof ExpressionError) {
    report.error(location, `${show(source)} cannot be read: ${paths.message}`)
    return
  }
  for (const path of paths) {
    const fault = findPathFault(draft, path, drafts)
    if (fault) report.error(location, fault)
  }
}

/** The links that a value can be copied through: those that hold the key of one record. */
function fetchableLinks(draft: Draft): Link[] {
  return draft.links.filter((link) => link.direction === 'forward' && !link.many)
}

/** Checks a link and one field of its target, such as `product.price`. */
export function checkLinkedPath(
  path: string,
  location: SourceLocation,
  { draft, drafts, report }: CheckContext,
): void {
  const [linkName = '', sourceName, ...extra] = path.split('.')
  const links = fetchableLinks(draft)
  const link = links.find((candidate) => candidate.name === linkName)
  if (!sourceName || extra.length > 0) {
    report.error(
      location,
      `${show(path)} must be a link and one of its fields, as in "product.price".`,
    )
  } else if (!link) {
    const linkNames = links.map((known) => known.name)
    const choices = offerChoices(linkName, linkNames)
    report.error(location, `${draft.name} has no Link ${show(linkName)}.${choices}`)
  }
  if (!link || !sourceName) return

  const source = requireField(drafts.targetOf(link), sourceName, location, report)
  if (source && !hasColumn(source)) {
    report.error(
      location,
      `${show(sourceName)} is a ${source.fieldtype} field, which has no value to copy.`,
    )
  }
}

/** The fields and links of its own record that a computed field reads. */
function dependenciesOf({ formula, fetchFrom }: Field, draft: Draft): string[] {
  if (formula) {
    const paths = readPaths(formula)
    return paths instanceof ExpressionError ? [] : paths.map((path) => path[0] ?? '')
  }
  const linkName = fetchFrom?.split('.')[0]
  return fetchableLinks(draft).find((link) => link.name === linkName)?.sourceFields ?? []
}

/** Orders the computed fields so that each comes after those that it reads. */
export function resolveComputeOrder({ draft, report }: CheckContext): string[] {
  const computedFields = draft.fields.filter((field) => field.formula || field.fetchFrom)
  const byName = new Map(computedFields.map((field) => [field.fieldname, field]))
  const order = new Set<string>()

  function visit(name: string, chain: string[]): void {
    const field = byName.get(name)
    if (!field || order.has(name)) return
    if (chain.includes(name)) {
      const cycle = [...chain.slice(chain.indexOf(name)), name].join(' → ')
      report.error(
        locationOf(draft, field, field.formula ? 'formula' : 'fetchFrom'),
        `These fields are computed from each other: ${cycle}. Make one of them a plain field.`,
      )
      return
    }
    for (const dependency of dependenciesOf(field, draft)) visit(dependency, [...chain, name])
    order.add(name)
  }

  for (const name of byName.keys()) visit(name, [])
  return [...order]
}
