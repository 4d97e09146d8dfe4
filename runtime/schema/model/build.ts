import { indexByName } from '../naming.ts'
import { checkCollisions } from './collisions.ts'
import { resolveColumns } from './columns.ts'
import { resolveComputeOrder } from './computed.ts'
import { createDraft, Drafts } from './draft.ts'
import { checkExposure } from './exposure/check-exposure.ts'
import { checkFieldRules } from './field-rules.ts'
import { resolveInheritance } from './inheritance.ts'
import { resolveLinks } from './links/resolve-links.ts'
import { checkPermissions } from './permissions.ts'
import { resolvePrimaryKey } from './primary-key.ts'
import { DoctypeError, isError, Report, type Problem } from './problems.ts'
import { checkReferences } from './references.ts'
import { toDoctype } from './to-doctype.ts'
import type { DoctypeSource, Model } from './types.ts'
import { resolveWorkflow } from './workflow.ts'

export interface ModelOptions {
  /** The primary key of doctypes that name none. Default: `id`. */
  defaultKey?: string
}

function deepFreeze<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value
  Object.freeze(value)
  for (const inner of Object.values(value)) deepFreeze(inner)
  return value
}

function createDrafts(sources: readonly DoctypeSource[], report: Report): Drafts {
  const drafts = new Drafts(report)
  for (const source of sources) {
    // A source with no data is a file that was not JSON, which its reader has reported.
    const draft = source.data === undefined ? undefined : createDraft(source, report)
    if (draft) drafts.add(draft)
    else drafts.addBroken(source)
  }
  return drafts
}

/**
 * Resolves doctype files, and finds every problem in them. There is a model only if no problem is
 * an error.
 */
export function checkModel(
  sources: readonly DoctypeSource[],
  { defaultKey = 'id' }: ModelOptions = {},
): { model?: Model; problems: Problem[] } {
  const report = new Report()
  const drafts = createDrafts(sources, report)

  // Each of these steps may add fields, so references are checked after the last.
  resolveInheritance(drafts, report)
  for (const draft of drafts.all) {
    resolveWorkflow(draft, report)
    resolvePrimaryKey(draft, defaultKey, report)
  }
  resolveLinks(drafts, report)
  for (const draft of drafts.all) resolveColumns(draft, report)

  const doctypes = drafts.all.map((draft) => {
    const context = { draft, drafts, report }
    checkFieldRules(draft, report)
    checkReferences(context)
    checkPermissions(context)
    return toDoctype(draft, resolveComputeOrder(context))
  })
  checkCollisions(doctypes, report)

  const isSound = !report.problems.some(isError) && doctypes.length === sources.length
  if (!isSound) return { problems: report.problems, model: undefined }
  checkExposure(drafts, report)
  return { problems: report.problems, model: deepFreeze({ doctypes, find: indexByName(doctypes) }) }
}

/** Builds the model as `checkModel` does, but throws a `DoctypeError` that lists the errors. */
export function buildModel(sources: readonly DoctypeSource[], options?: ModelOptions): Model {
  const { model, problems } = checkModel(sources, options)
  if (!model) throw new DoctypeError(problems)
  return model
}
