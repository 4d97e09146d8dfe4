import { StonecropError } from '../../schema/errors.ts'
import { STATUS_FIELD } from '../../schema/workflow.ts'
import { isDirty, changesByLevel, type Change } from './changes/change.ts'
import type { Job, Outcome, Write } from './changes/context.ts'
import { throwErrors } from './changes/findings.ts'
import {
  adoptEdits,
  hasHooks,
  queueAfterCommit,
  runAfterWrite,
  runHandler,
  runNextBeforeWrite,
} from './prepare/app-code.ts'
import { computeChanges } from './prepare/compute.ts'
import { expandChanges } from './prepare/expand.ts'
import { openChanges } from './prepare/open.ts'
import { saveRelatedRows } from './prepare/related.ts'
import { passOverRepeatedLinks } from './prepare/repeats.ts'
import { checkLinkTargets } from './rules/authorize-values.ts'
import {
  admitLists,
  admitRoots,
  confirmDetachedRows,
  confirmGrants,
  isBoundByRules,
} from './rules/authorize.ts'
import { checkBases } from './rules/conflicts.ts'
import { validateEdits, validateRequired } from './rules/validate.ts'
import { checkCondition, checkRequiredFields, checkState, checkUnlocked } from './rules/workflow.ts'
import { checkFiles, claimFiles, findNewFiles } from './store/attachments.ts'
import { recordChanges } from './store/history.ts'
import { checkLinks } from './store/integrity.ts'
import { findAbsentOwners } from './store/owners.ts'
import { persistChanges } from './store/persist.ts'

const DEEPEST_CHAIN = 32

/** An action may run in a locked state, but it may not carry edits there. A file may repeat a locked record as it is. */
function checkLocks({ importing }: Write, roots: readonly Change[], { operation }: Job): void {
  for (const change of importing?.completes ? [] : changesByLevel(roots).flat()) {
    if (
      change.table.doctype.workflow?.lockedStates.length &&
      ((operation !== 'act' && !change.parent && !importing) || isDirty(change))
    )
      checkUnlocked(change)
  }
}

async function settle(write: Write, roots: readonly Change[]): Promise<void> {
  await adoptEdits(write, roots)
  await computeChanges(write, roots)
}

/** Hooks may add rows, and change rows that had not changed, so this goes on until every row that will be written has met its own. */
async function runBeforeWrite(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): Promise<void> {
  while (write.findings.size === 0 && (await runNextBeforeWrite(write, roots, isNamedAction)))
    await settle(write, roots)
}

async function runAction(
  write: Write,
  roots: readonly Change[],
  job: Job,
  nextStates: (string | undefined)[],
): Promise<unknown[]> {
  const action = job.action!
  const results: unknown[] = []
  for (const [index, change] of roots.entries()) {
    checkCondition(write, change, action)
    if (change.grant) change.beforeAction = { ...change.record }
    if (nextStates[index] !== undefined && change.operation !== 'delete')
      change.record[STATUS_FIELD] = nextStates[index]
    results.push(
      action.handler
        ? await runHandler(write, change, action, job.requests[index]!.args)
        : undefined,
    )
  }
  await settle(write, roots)
  await runBeforeWrite(write, roots, false)
  validateRequired(write, roots)
  throwErrors(write)
  return results
}

/** Applies the caller's changes, and checks them against rules, state and base. Returns the state that each root goes to. */
async function prepare(
  write: Write,
  roots: readonly Change[],
  job: Job,
): Promise<(string | undefined)[]> {
  const { table, requests, action } = job
  roots.forEach((root, index) => (root.carried = requests[index]!.carried ?? []))
  const nextStates = roots.map((root) => action && checkState(root, action))
  await expandChanges(write, roots, action !== undefined || hasHooks(write.session.registry, table))
  if (isBoundByRules(write)) {
    admitLists(write, roots)
    await checkLinkTargets(write, roots)
  }
  checkLocks(write, roots, job)
  checkBases(roots)
  return nextStates
}

async function store(
  write: Write,
  roots: readonly Change[],
  { operation, requests }: Job,
): Promise<void> {
  const isNamedAction = operation === 'act'
  const files = findNewFiles(roots)
  if (files.length > 0)
    await checkFiles(
      write,
      files,
      requests.map((request) => request.args),
    )
  throwErrors(write)
  await persistChanges(write, roots)
  if (files.length > 0) await claimFiles(write, files)
  await saveRelatedRows(write, changesByLevel(roots).flat())
  await checkLinks(write, roots)
  await recordChanges(write, roots, isNamedAction)
  // A child that was saved on its own changes its owner's totals, and is bound by its owner's state and rules.
  for (const [owner, byId] of findAbsentOwners(roots)) {
    await runPipeline(write, {
      table: owner,
      operation: 'save',
      requests: [...byId].map(([id, carried]) => ({ id, data: {}, path: '', carried })),
    })
  }
  await confirmGrants(write, roots)
  await confirmDetachedRows(write, roots)
}

async function runSteps(write: Write, job: Job): Promise<Outcome[]> {
  const { table, operation, requests, action } = job
  const isNamedAction = operation === 'act'
  const roots = await openChanges(write, table, requests, operation, async (opened) => {
    await passOverRepeatedLinks(write, opened)
    await admitRoots(write, opened, isNamedAction ? action?.name : undefined)
  })
  const nextStates = await prepare(write, roots, job)

  await computeChanges(write, roots)
  validateEdits(write, roots)
  await runBeforeWrite(write, roots, isNamedAction)
  validateRequired(write, roots)
  if (action) roots.forEach((root) => checkRequiredFields(write, root, action))
  throwErrors(write)
  const results = action ? await runAction(write, roots, job, nextStates) : []

  await store(write, roots, job)
  await runAfterWrite(write, roots, isNamedAction)
  queueAfterCommit(write, roots, isNamedAction)
  return roots.map((change, index) => ({ change, result: results[index] }))
}

/** Every change goes this way: lock, authorise, check state and base, compute, validate, run the handler, write, audit, notify. */
export async function runPipeline(
  outer: Omit<Write, 'findings' | 'runPipeline'>,
  job: Job,
): Promise<Outcome[]> {
  if (job.requests.length === 0) return []
  if (outer.depth > DEEPEST_CHAIN)
    throw new StonecropError(
      'LIMIT',
      `This action leads to more than ${DEEPEST_CHAIN} others in a row. Do records own each other, or do handlers call each other?`,
    )
  return runSteps({ ...outer, findings: new Map(), runPipeline, depth: outer.depth + 1 }, job)
}
