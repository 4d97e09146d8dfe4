import { required } from '../../assert.ts'
import { compileExpression } from '../../expression/compile.ts'
import { show } from '../../wording.ts'
import { linkOf, type Draft, type Drafts } from '../draft.ts'
import type { Field, Link } from '../types.ts'
import { backlinkName, type ReadRule, type ReadRules } from './read-rules.ts'
import { contains, factsAcross, type Facts } from './row-sets.ts'

/** Some rows of a doctype that a role reads by one rule, and what is known of them. */
export interface Reading {
  draft: Draft
  rule: ReadRule
  known: Facts
  rules: ReadRules
  drafts: Drafts
}

export interface HiddenSource {
  /** As a message names it. */
  label: string
  isReadableElsewhere: boolean
}

function shows(rules: readonly ReadRule[], name: string): boolean {
  return rules.some((rule) => !rule.except.includes(name))
}

/** Drops what names no field: an index, a `length`, or a part of a value. */
function toFieldPath(
  draft: Draft,
  [name = '', ...rest]: readonly string[],
  drafts: Drafts,
): string[] {
  const link = linkOf(draft, name)
  const isField = draft.fields.some((field) => field.fieldname === name)
  if (!link?.owned) return isField ? [name] : []
  const inner = /^\d+$/.test(rest[0] ?? '') ? rest.slice(1) : rest
  return [name, ...toFieldPath(drafts.targetOf(link), inner, drafts)]
}

/** Whether the rules of a row show a path below it, on every child row or on any. */
function showsPath(
  reading: Reading,
  holding: ReadRule[],
  path: readonly string[],
  childRows: 'every' | 'any',
): boolean {
  let { draft } = reading
  let current = holding
  for (const name of path) {
    const link = draft.links.find((candidate) => candidate.name === name && candidate.owned)
    if (!link) return shows(current, name)
    const inherited = current.flatMap((rule) => reading.rules.inherit(draft, rule, link))
    current = inherited.filter((rule) => childRows === 'any' || contains(rule.rows, []))
    draft = reading.drafts.targetOf(link)
  }
  return current.length > 0
}

function hiddenInFormula(reading: Reading, formula: string): HiddenSource[] {
  const { draft, rule, known, rules, drafts } = reading
  const covering = rules.covering(draft, rule, known)
  return compileExpression(formula)
    .paths.map((path) => toFieldPath(draft, path, drafts))
    .filter((path) => !showsPath(reading, covering, path, 'every'))
    .map((path) => ({
      label: show(path.join('.')),
      isReadableElsewhere: showsPath(reading, rules.of(draft), path, 'any'),
    }))
}

/** Whether the role surely reads a field of the record that a link leads to. */
function showsAcross(
  { draft, rule, known, rules, drafts }: Reading,
  link: Link,
  name: string,
): boolean {
  const target = drafts.targetOf(link)
  const knownOfTarget = factsAcross(known, link.name)

  const table = target.links.find(
    (candidate) =>
      candidate.owned &&
      candidate.target === draft.slug &&
      backlinkName(draft, candidate) === link.name,
  )
  if (table) {
    // A row that is not in this child table has no parent here to copy from.
    if (rule.parent?.link !== table) return true
    return shows(rules.covering(target, rule.parent.rule, knownOfTarget), name)
  }

  const covering = rules.of(target).filter((candidate) => contains(candidate.rows, knownOfTarget))
  const owners = target.owners.filter((owner) => owner.doctype !== target.slug)
  if (owners.length === 0) return shows(covering, name)
  // The linked record may be a row of any child table, and only its parent's rules reach it.
  return owners.every((owner) => {
    const inTable = covering.filter(
      ({ parent }) => parent?.draft.slug === owner.doctype && parent.link.name === owner.link,
    )
    return shows(inTable, name)
  })
}

function hiddenInFetch(reading: Reading, fetchFrom: string): HiddenSource[] {
  const { draft, rule, known, rules, drafts } = reading
  const [linkName = '', name = ''] = fetchFrom.split('.')
  const link = required(linkOf(draft, linkName), 'The model has checked every fetchFrom')
  const target = drafts.targetOf(link)

  // A readable link shows its target's key already.
  const keyField = link.sourceFields[link.targetFields.indexOf(name)]
  const isShownByLink =
    keyField !== undefined && shows(rules.covering(draft, rule, known), keyField)
  if (isShownByLink || showsAcross(reading, link, name)) return []
  return [
    { label: `${target.name}'s ${show(name)}`, isReadableElsewhere: shows(rules.of(target), name) },
  ]
}

/** The sources of a derived field that may be hidden from the role on these rows. */
export function findHiddenSources(reading: Reading, field: Field): HiddenSource[] {
  if (field.formula) return hiddenInFormula(reading, field.formula)
  return field.fetchFrom ? hiddenInFetch(reading, field.fetchFrom) : []
}
