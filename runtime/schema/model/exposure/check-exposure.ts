import { namesReadBy } from '../../expression/evaluate.ts'
import { show, showList } from '../../wording.ts'
import { locationOf, type Draft, type Drafts } from '../draft.ts'
import type { Report } from '../problems.ts'
import type { Field } from '../types.ts'
import { ReadRules, type ReadRule } from './read-rules.ts'
import { findHiddenSources, type HiddenSource } from './sources.ts'

/** No rule limits this role. */
const ADMINISTRATOR = 'Administrator'

/** A field, and the formulas that would show it in turn if it alone were hidden. */
function withDependents(draft: Draft, field: Field): string[] {
  const names = new Set([field.fieldname])
  // A Set's loop also visits the names that are added during it.
  for (const name of names) {
    for (const { fieldname, formula } of draft.fields) {
      if (formula && namesReadBy(formula).includes(name)) names.add(fieldname)
    }
  }
  return [...names]
}

function describeExposure(
  role: string,
  draft: Draft,
  field: Field,
  rule: ReadRule,
  sources: HiddenSource[],
): string {
  const labels = [...new Set(sources.map((source) => source.label))]
  const verb = field.formula ? 'computed' : 'copied'
  const pronoun = labels.length > 1 ? 'those' : 'that'
  const isPartlyReadable = sources.every((source) => source.isReadableElsewhere)
  const limit = isPartlyReadable
    ? `may read ${pronoun} on some rows only`
    : `may not read ${pronoun}`

  const { draft: holder, index, prefix } = rule.origin
  const toHide = withDependents(draft, field)
    .filter((name) => !rule.except.includes(name))
    .map((name) => prefix + name)
  return [
    `The role ${show(role)} may read ${show(field.fieldname)} of ${draft.name},`,
    `which is ${verb} from ${labels.join(' and ')}, but ${limit}.`,
    `Add ${showList(toHide)} to "except" in permissions[${index}] of ${holder.name},`,
    ...(isPartlyReadable ? ['narrow that rule\'s "where",'] : []),
    'or let the role read the source.',
    `If this is meant, write \`${prefix}${field.fieldname}\` in that rule's "description".`,
  ].join(' ')
}

function checkField(
  draft: Draft,
  field: Field,
  rules: ReadRules,
  drafts: Drafts,
  report: Report,
): void {
  const location = locationOf(draft, field, field.formula ? 'formula' : 'fetchFrom')
  for (const rule of rules.of(draft)) {
    if (rule.except.includes(field.fieldname) || rule.accepted.includes(field.fieldname)) continue
    const readings = rule.rows.map((known) => ({ draft, rule, known, rules, drafts }))
    const sources = readings.flatMap((reading) => findHiddenSources(reading, field))
    if (sources.length > 0)
      report.warn(location, describeExposure(rules.role, draft, field, rule, sources))
  }
}

/**
 * Warns where a role may read a formula or a `fetchFrom` field, but not what it comes from.
 * In a chain, that is the first readable field. The drafts must be free of errors.
 */
export function checkExposure(drafts: Drafts, report: Report): void {
  const roles = new Set(
    drafts.all.flatMap((draft) => draft.meta.permissions ?? []).map((rule) => rule.role),
  )
  roles.delete(ADMINISTRATOR)
  const rulesByRole = [...roles].map((role) => new ReadRules(role, drafts))
  for (const draft of drafts.all) {
    for (const field of draft.fields.filter(({ formula, fetchFrom }) => formula || fetchFrom)) {
      for (const rules of rulesByRole) checkField(draft, field, rules, drafts, report)
    }
  }
}
