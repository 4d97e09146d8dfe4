import { StonecropError } from '../../schema/errors.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import { requireAdministrator } from '../access/user.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordQuery, readRecords } from '../read/records.ts'
import { runHandler } from './app-code.ts'
import { createChange, type Write } from './change.ts'
import { runPipeline, type Job, type Outcome } from './pipeline.ts'
import { countRows, parseRowRequest } from './requests.ts'
import { findAction, type NamedAction } from './workflow.ts'

export interface ActionCall {
  doctype: string
  action: string
  /** The `args` of each record: one entry, unless it is a bulk action. */
  items: readonly unknown[]
  isBulk: boolean
}

const BUILT_IN = ['save', 'delete'] as const

/** An action that asks nothing of a record, such as a report, can run without one. */
function needsNoRecord({ handler, allowedStates, nextState, condition, requiredFields }: NamedAction): boolean {
  return handler !== undefined && (allowedStates ?? nextState ?? condition ?? requiredFields) === undefined
}

async function readBack({ db, session }: Write, table: Table, outcomes: Outcome[], isBulk: boolean): Promise<unknown[]> {
  const isRead = ({ change, result }: Outcome): boolean => result === undefined && change.operation !== 'delete'
  // These rows were counted when they were sent.
  const reader = { ...session, rowsAsked: -Infinity }
  const queries = outcomes.filter(isRead).map(({ change }) => parseRecordQuery(reader, table, change.record._id as string, isBulk ? { includeNested: false } : undefined))
  const records = (await readRecords(db, reader, queries)).values()
  return outcomes.map(outcome => isRead(outcome) ? records.next().value!.data : outcome.result ?? { _id: outcome.change.record._id })
}

/** Runs an action inside a transaction that is already open, and returns its data. */
export async function performAction(outer: Omit<Write, 'action' | 'errors' | 'sent'>, { doctype, action: name, items, isBulk }: ActionCall): Promise<unknown> {
  requireAdministrator(outer.session.user, `run ${show(name)}`)
  const table = outer.session.tables.require(doctype)
  const action = findAction(table.doctype, name)
  const builtIn = BUILT_IN.find(candidate => candidate === name.toLowerCase())
  if (!action && !builtIn) {
    throw new StonecropError('NOT_FOUND', `${table.doctype.label} has no action ${show(name)}.${offerChoices(name, [...BUILT_IN, ...Object.keys(table.doctype.workflow?.actions ?? {})])}`)
  }
  const write: Write = { ...outer, action: builtIn ?? action!.name, errors: {}, sent: { rows: 0 } }
  if (isBulk) countRows(write, items.length)
  const requests: Job['requests'] = items.map((args, index) => ({
    ...parseRowRequest(Array.isArray(args) ? args[0] : args, isBulk ? String(index) : '', action?.handler !== undefined),
    args: isBulk && !Array.isArray(args) ? [args] : args,
  }))

  const [first] = requests
  if (!builtIn && !isBulk && first!.id === undefined && !table.doctype.singleton && needsNoRecord(action!)) {
    return await runHandler(write, { ...createChange(table, 'update', first!), record: { ...first!.data } }, action!, first!.args) ?? null
  }
  const data = await readBack(write, table, await runPipeline(write, { table, requests, action, operation: builtIn ?? 'act' }), isBulk)
  return isBulk ? data : data[0]
}
