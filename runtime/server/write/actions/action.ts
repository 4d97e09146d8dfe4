/**
 * From the names and arguments in a call to a job for the pipeline, and from its outcome to the
 * answers.
 */
import { StonecropError } from '../../../schema/errors.ts'
import { findAction, type NamedAction } from '../../../schema/machine.ts'
import { offerChoices, show } from '../../../schema/wording.ts'
import { withOtherSettings } from '../../access/pg-settings.ts'
import { switchUser, type Session } from '../../access/session.ts'
import { refusal } from '../../access/user.ts'
import { ALWAYS } from '../../conditions/sql-writer.ts'
import type { Database } from '../../database/sql.ts'
import type { Table } from '../../database/tables.ts'
import type { StonecropApi } from '../../registry/api.ts'
import { createChange } from '../changes/change.ts'
import type { Job, JobRequest, Transaction, Write } from '../changes/context.ts'
import { discloseError, noteActor } from '../changes/disclosure.ts'
import { countSentRows, isAbsent, parseRowRequest } from '../changes/row-requests.ts'
import { runPipeline } from '../pipeline.ts'
import { runHandler } from '../prepare/app-code.ts'
import { answersOf, dataOf, type Answer } from './answers.ts'
import { createApi, type ChangeUser } from './api.ts'
import type { ActionCall } from './call.ts'

const BUILT_IN_ACTIONS = ['save', 'delete'] as const

/** What the names in a call stand for. */
interface ResolvedAction extends Omit<Job, 'requests'> {
  /** As the workflow spells it. */
  name: string
}

/** An action that asks nothing of a record, such as a report, can run without one. */
function needsNoRecord(action: NamedAction): boolean {
  const { handler, allowedStates, nextState, condition, requiredFields } = action
  const demands = [allowedStates, nextState, condition, requiredFields]
  return handler !== undefined && demands.every(isAbsent)
}

/**
 * A doctype or an action that does not exist is refused like one that the caller has no right to,
 * so that a refusal does not tell which of them exist.
 */
function resolveAction({ access, tables, user }: Session, call: ActionCall): ResolvedAction {
  const { doctype, action: askedName } = call
  const table = access.isUnrestricted ? tables.require(doctype) : tables.find(doctype)
  const action = table && findAction(table.doctype, askedName)
  const builtIn = BUILT_IN_ACTIONS.find((candidate) => candidate === askedName.toLowerCase())
  const name = builtIn ?? action?.name

  const rights = name === 'save' ? ['create', 'update'] : [name ?? '']
  if (!table || !rights.some((right) => access.rulesOf(table, right).length > 0)) {
    throw refusal(user, `run ${show(askedName)} on ${show(doctype)}`)
  }
  if (name !== undefined) return { table, action, name, operation: builtIn ?? 'act' }

  const choices = [...BUILT_IN_ACTIONS, ...Object.keys(table.doctype.workflow?.actions ?? {})]
  const problem = `${table.doctype.label} has no action ${show(askedName)}.`
  throw new StonecropError('NOT_FOUND', problem + offerChoices(askedName, choices))
}

function parseRequests({ items, isBulk }: ActionCall, action?: NamedAction): JobRequest[] {
  const hasHandler = action?.handler !== undefined
  return items.map((args, index) => {
    const input = Array.isArray(args) ? args[0] : args
    const path = isBulk ? String(index) : ''
    const handlerArgs = isBulk && !Array.isArray(args) ? [args] : args
    return { ...parseRowRequest(input, path, hasHandler), args: handlerArgs }
  })
}

/**
 * Runs only the handler, on the caller's data. With no record, no rule that has a `where` can hold.
 */
async function performWithoutRecord(
  write: Write,
  table: Table,
  action: NamedAction,
  request: JobRequest,
  askedName: string,
): Promise<Answer[]> {
  const { access, user } = write.session
  if (!access.rulesOf(table, action.name).some((rule) => rule.condition === ALWAYS)) {
    throw refusal(user, `run ${show(askedName)} without a record`)
  }
  const change = { ...createChange(table, 'update', request), record: { ...request.data } }
  const result = await runHandler(write, change, action, request.args)
  return [{ data: result ?? null, isHandlerResult: true }]
}

/** Runs an action inside a transaction that is already open. */
export async function performAction(
  outer: Pick<Write, 'db' | 'session' | 'transaction' | 'depth' | 'sent'>,
  call: ActionCall,
): Promise<Answer[]> {
  const { table, action, name, operation } = resolveAction(outer.session, call)
  const write: Write = {
    ...outer,
    action: name,
    findings: new Map(),
    runPipeline,
    openApi: createTransactionApi,
  }
  if (call.isBulk) countSentRows(write, call.items.length)
  const requests = parseRequests(call, action)

  const [first] = requests
  const namesNoRecord = first && first.id === undefined && !call.isBulk && !table.doctype.singleton
  if (namesNoRecord && operation === 'act' && action && needsNoRecord(action)) {
    return performWithoutRecord(write, table, action, first, call.action)
  }
  const outcomes = await runPipeline(write, { table, requests, action, operation })
  return answersOf(write.db, write.session, outcomes, { ...call, doctype: table.slug })
}

/** The `stonecrop` of handlers and hooks. It reads and writes inside the action's transaction. */
export function createTransactionApi({ db, session, transaction, depth }: Write): StonecropApi {
  async function runAs<Result>(
    changeUser: ChangeUser,
    work: (db: Database, actor: Session) => Promise<Result>,
  ): Promise<Result> {
    const user = changeUser(session.user)
    const actor =
      user === session.user ? { ...session, rowsAsked: 0 } : await switchUser(session, user)
    try {
      return await withOtherSettings(db, session.pgSettings, actor.pgSettings, (connection) =>
        work(connection, actor),
      )
    } catch (error) {
      throw noteActor(discloseError(error, actor), actor)
    }
  }

  /**
   * The savepoint lets a handler catch a refusal and go on. The action's `afterCommit` hooks are
   * then dropped.
   */
  async function actInSavepoint(
    connection: Database,
    actor: Session,
    call: ActionCall,
  ): Promise<unknown> {
    const inner: Transaction = { ...transaction, afterCommit: [] }
    const context = { session: actor, transaction: inner, depth, sent: { rows: 0 } }
    const answers = await connection.withTransaction((savepoint) =>
      performAction({ ...context, db: savepoint }, call),
    )
    for (const hook of inner.afterCommit) transaction.afterCommit.push(hook)
    return dataOf(answers, call)
  }

  return createApi({
    read: runAs,
    act: (changeUser, call) =>
      runAs(changeUser, (connection, actor) => actInSavepoint(connection, actor, call)),
  })
}
