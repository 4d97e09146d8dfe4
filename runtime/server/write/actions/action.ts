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
import type { Job, Write } from '../changes/context.ts'
import { discloseError, noteActor } from '../changes/disclosure.ts'
import { countRows, parseRowRequest } from '../changes/row-requests.ts'
import { runPipeline } from '../pipeline.ts'
import { runHandler } from '../prepare/app-code.ts'
import { answersOf, dataOf, type Answer } from './answers.ts'
import { createApi, type ChangeUser } from './api.ts'
import type { ActionCall } from './call.ts'

const BUILT_IN = ['save', 'delete'] as const

/** An action that asks nothing of a record, such as a report, can run without one. */
function needsNoRecord({
  handler,
  allowedStates,
  nextState,
  condition,
  requiredFields,
}: NamedAction): boolean {
  return (
    handler !== undefined &&
    (allowedStates ?? nextState ?? condition ?? requiredFields) === undefined
  )
}

/** What does not exist is refused like what the caller has no right to, so that a refusal does not tell which does. */
function resolveAction(
  { access, tables, user }: Session,
  doctype: string,
  name: string,
): { table: Table; action?: NamedAction; builtIn?: (typeof BUILT_IN)[number] } {
  const table = access.isUnrestricted ? tables.require(doctype) : tables.find(doctype)
  const action = table && findAction(table.doctype, name)
  const builtIn = BUILT_IN.find((candidate) => candidate === name.toLowerCase())
  const rights = builtIn === 'save' ? ['create', 'update'] : [builtIn ?? action?.name ?? '']
  if (!table || !rights.some((right) => access.rulesOf(table, right).length > 0))
    throw refusal(user, `run ${show(name)} on ${show(doctype)}`)
  if (action || builtIn) return { table, action, builtIn }
  throw new StonecropError(
    'NOT_FOUND',
    `${table.doctype.label} has no action ${show(name)}.${offerChoices(name, [...BUILT_IN, ...Object.keys(table.doctype.workflow?.actions ?? {})])}`,
  )
}

/** Runs an action inside a transaction that is already open. */
export async function performAction(
  outer: Pick<Write, 'db' | 'session' | 'transaction' | 'depth' | 'sent'>,
  call: ActionCall,
): Promise<Answer[]> {
  const { doctype, action: name, items, isBulk } = call
  const { access, user } = outer.session
  const { table, action, builtIn } = resolveAction(outer.session, doctype, name)
  const write: Write = {
    ...outer,
    action: builtIn ?? action!.name,
    findings: new Map(),
    runPipeline,
    openApi: createTransactionApi,
  }
  if (isBulk) countRows(write, items.length)
  const requests: Job['requests'] = items.map((args, index) => ({
    ...parseRowRequest(
      Array.isArray(args) ? args[0] : args,
      isBulk ? String(index) : '',
      action?.handler !== undefined,
    ),
    args: isBulk && !Array.isArray(args) ? [args] : args,
  }))

  const [first] = requests
  if (
    !builtIn &&
    !isBulk &&
    first!.id === undefined &&
    !table.doctype.singleton &&
    needsNoRecord(action!)
  ) {
    if (!access.rulesOf(table, action!.name).some((rule) => rule.condition === ALWAYS))
      throw refusal(user, `run ${show(name)} without a record`)
    const result = await runHandler(
      write,
      { ...createChange(table, 'update', first!), record: { ...first!.data } },
      action!,
      first!.args,
    )
    return [{ data: result ?? null, isHandlerResult: true }]
  }
  const outcomes = await runPipeline(write, {
    table,
    requests,
    action,
    operation: builtIn ?? 'act',
  })
  return answersOf(write.db, write.session, outcomes, { ...call, doctype: table.slug })
}

/** Each action runs in a savepoint, so a handler that catches a refusal can go on. */
export function createTransactionApi({ db, session, transaction, depth }: Write): StonecropApi {
  async function run<Result>(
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

  return createApi({
    read: run,
    act: (changeUser, call) =>
      run(changeUser, async (connection, actor) => {
        const inner = { ...transaction, afterCommit: [] }
        const answers = await connection.withTransaction((savepoint) =>
          performAction(
            { db: savepoint, session: actor, transaction: inner, depth, sent: { rows: 0 } },
            call,
          ),
        )
        for (const hook of inner.afterCommit) transaction.afterCommit.push(hook)
        return dataOf(answers, call)
      }),
  })
}
