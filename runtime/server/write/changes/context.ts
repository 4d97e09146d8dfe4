/** What the steps of the pipeline take and give. */
import type { NamedAction } from '../../../schema/machine.ts'
import type { Session } from '../../access/session.ts'
import type { Database } from '../../database/sql.ts'
import type { Table } from '../../database/tables.ts'
import type { StonecropApi } from '../../registry/api.ts'
import type { Change, LinkedChange, RowRequest } from './change.ts'
import type { Finding } from './disclosure.ts'

/** What all the actions of one transaction share, including those that its handlers run. */
export interface Transaction {
  now: Date
  afterCommit: (() => unknown)[]
  /** For each doctype, how many changed rows listeners have been told of. */
  announced: Map<string, number>
  /** The keys of rows that it may create. It holds an advisory lock on each. */
  lockedNames: Set<string>
  /** It will be rolled back, so it must do nothing that a rollback does not undo. */
  isDryRun: boolean
  /** It gives up a wait for a lock early, to be run again. That ends before the app's code runs. */
  hasShortLockWait: boolean
  /** Gives up its turn to wait long, which slow code of the app must not keep from others. */
  releaseLockWait?: () => void
}

export function createTransaction(isDryRun = false): Transaction {
  return {
    now: new Date(),
    afterCommit: [],
    announced: new Map(),
    lockedNames: new Set(),
    isDryRun,
    hasShortLockWait: false,
  }
}

/** How rows are treated that come from a file, which holds whole records. */
export interface ImportMode {
  /** A new record keeps what callers cannot otherwise set: its state, its number and its stamps. */
  restores: boolean
  /** The records were just created, and now get the links that had to wait for later rows. */
  completes?: boolean
}

/** One action on its way through the pipeline. */
export interface Write {
  db: Database
  session: Session
  transaction: Transaction
  /** `save`, `delete` or the name of an action of the workflow. */
  action: string
  /** What is invalid so far, by path. */
  findings: Map<string, Finding>
  /** How many rows the caller has sent so far. The saves that this one leads to add to it. */
  sent: { rows: number }
  /** How many actions stand above this one. */
  depth: number
  /** For steps that save other records. It is passed in, since the pipeline imports those steps. */
  runPipeline: (write: Write, job: Job) => Promise<Outcome[]>
  /** Makes the `stonecrop` that handlers and hooks get. It is passed in for the same reason. */
  openApi: (write: Write) => StonecropApi
  /** The edits are the app's own, so access rules do not bind them. */
  isTrusted?: boolean
  importing?: ImportMode
}

export function isBoundByRules({ session, isTrusted }: Write): boolean {
  return !session.access.isUnrestricted && !isTrusted
}

/** The word by which history and live updates name what happened to a row. */
export function actionOf({ action }: Write, { operation, parent }: Change): string {
  if (parent) return operation === 'update' ? 'save' : operation
  if (operation === 'delete' || (operation === 'create' && action === 'save')) return operation
  // The owner of a row that is deleted stays, and is only saved.
  return action === 'delete' ? 'save' : action
}

export interface JobRequest extends RowRequest {
  /** The caller's arguments as they were sent, for the action's handler. */
  args?: unknown
  /** The children whose own saves have led to this one. */
  carried?: LinkedChange[]
}

/** One action on any number of records of one doctype. */
export interface Job {
  table: Table
  /** `act` is an action of the workflow, other than a save or a delete. */
  operation: 'save' | 'act' | 'delete'
  requests: readonly JobRequest[]
  /** The workflow's definition of the action, if it has one. */
  action?: NamedAction
}

export interface Outcome {
  change: Change
  /** What the handler returned. */
  result?: unknown
}
