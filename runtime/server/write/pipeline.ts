/**
 * The write pipeline. Every change goes this way, whether it comes from an action, an import or the
 * app's own code.
 */
import { StonecropError } from '../../schema/errors.ts'
import type { Change } from './changes/change.ts'
import type { Job, Outcome, Write } from './changes/context.ts'
import { throwErrors } from './changes/findings.ts'
import { computeChanges } from './prepare/compute.ts'
import { expandChanges } from './prepare/expand.ts'
import { hasHooks, queueAfterCommit, runAfterWrite, runBeforeWrite } from './prepare/hooks.ts'
import { openChanges } from './prepare/open.ts'
import { saveRelatedRows } from './prepare/related.ts'
import { runWorkflowAction } from './prepare/workflow-action.ts'
import { admitLists } from './rules/authorize.ts'
import { confirmGrants } from './rules/confirm-grants.ts'
import { checkBases } from './rules/conflicts.ts'
import { checkLinkTargets } from './rules/link-targets.ts'
import { validateEdits, validateRequired } from './rules/validate.ts'
import { checkLocks, checkRequiredFields, checkStates } from './rules/workflow.ts'
import { checkNewFiles, claimFiles } from './store/attachments.ts'
import { recordChanges } from './store/history.ts'
import { checkLinks } from './store/integrity.ts'
import { saveAbsentOwners } from './store/owners.ts'
import { persistChanges } from './store/persist.ts'

/** How many actions may stand above one another, through handlers and through owners. */
const MAX_ACTION_DEPTH = 32

/** Puts the caller's data into the records, and holds it to their rules, the state and the base. */
async function applyEdits(write: Write, roots: readonly Change[], job: Job): Promise<void> {
  const runsAppCode = job.action !== undefined || hasHooks(write.session.registry, job.table)
  await expandChanges(write, roots, { loadsAllChildren: runsAppCode })
  admitLists(write, roots)
  await checkLinkTargets(write, roots)
  checkLocks(write, roots, job)
  await checkBases(write, roots)
}

/** Fills in what the server computes, and reports all that is invalid at once. */
async function computeAndValidate(write: Write, roots: readonly Change[], job: Job): Promise<void> {
  await computeChanges(write, roots)
  validateEdits(write, roots)
  await runBeforeWrite(write, roots, job.operation === 'act')
  validateRequired(write, roots)
  checkRequiredFields(write, roots, job.action)
  throwErrors(write)
}

/** Writes the rows and their history, and checks what can be checked only afterwards. */
async function store(write: Write, roots: readonly Change[], job: Job): Promise<void> {
  const files = await checkNewFiles(write, roots, job)
  throwErrors(write)
  await persistChanges(write, roots)
  await claimFiles(write, files)
  await saveRelatedRows(write, roots)
  await checkLinks(write, roots)
  await recordChanges(write, roots, job.operation === 'act')
  await saveAbsentOwners(write, roots)
  await confirmGrants(write, roots)
}

async function runSteps(write: Write, job: Job): Promise<Outcome[]> {
  const isNamedAction = job.operation === 'act'

  const roots = await openChanges(write, job)
  const nextStates = checkStates(roots, job.action)
  await applyEdits(write, roots, job)
  await computeAndValidate(write, roots, job)
  const results = await runWorkflowAction(write, roots, job, nextStates)
  await store(write, roots, job)
  await runAfterWrite(write, roots, isNamedAction)
  queueAfterCommit(write, roots, isNamedAction)

  return roots.map((change, index) => ({ change, result: results[index] }))
}

/** Runs one action on some records of one doctype, inside a transaction that is already open. */
export async function runPipeline(
  outer: Omit<Write, 'findings' | 'runPipeline'>,
  job: Job,
): Promise<Outcome[]> {
  if (job.requests.length === 0) return []
  if (outer.depth > MAX_ACTION_DEPTH) {
    throw new StonecropError(
      'LIMIT',
      `This action leads to more than ${MAX_ACTION_DEPTH} others in a row. ` +
        'Do records own each other, or do handlers call each other?',
    )
  }
  return runSteps({ ...outer, findings: new Map(), runPipeline, depth: outer.depth + 1 }, job)
}
