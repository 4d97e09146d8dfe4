import type { NamedAction } from '../../../schema/machine.ts'
import type { Session } from '../../access/session.ts'
import type { Database } from '../../database/sql.ts'
import type { Table } from '../../database/tables.ts'
import type { StonecropApi } from '../../registry/api.ts'
import type { Change, RowRequest } from './change.ts'
import type { Finding } from './disclosure.ts'

/** What one transaction shares, through any actions that its handlers run. */
export interface Transaction {
  now: Date
  afterCommit: (() => unknown)[]
  /** How many changed rows of each doctype it has told listeners of. */
  announced: Map<string, number>
  /** The names of rows that it may create, on which it holds a lock each. */
  lockedNames: Set<string>
  /** It will be rolled back, so it must do nothing that a rollback does not undo. */
  isDryRun: boolean
  /** It gives up a wait for a lock early, to be run again. That ends before the app's code runs. */
  hasShortLockWait: boolean
}

export const createTransaction = (isDryRun = false): Transaction => ({
  now: new Date(),
  afterCommit: [],
  announced: new Map(),
  lockedNames: new Set(),
  isDryRun,
  hasShortLockWait: false,
})

/** One action on its way through the pipeline. */
export interface Write {
  db: Database
  session: Session
  transaction: Transaction
  action: string
  /** What is wrong so far, by path. */
  findings: Map<string, Finding>
  /** Rows that the caller has sent so far, shared by the saves that this one leads to. */
  sent: { rows: number }
  /** How many actions stand above this one. */
  depth: number
  /**
   * The pipeline, for steps that save other records, and the functions that handlers get. Both call those
   * steps in turn, so they are passed in and not imported.
   */
  runPipeline: (write: Write, job: Job) => Promise<Outcome[]>
  openApi: (write: Write) => StonecropApi
  /** Its edits are the app's own, so access rules do not bind them. */
  isTrusted?: boolean
  /** Its rows come from a file, which holds whole records. With `restores`, a new one keeps what callers cannot otherwise set: its state, number and stamps. */
  importing?: {
    restores: boolean
    /** The records are new, and get the links that had to wait for later rows. */ completes?: boolean
  }
}

/** As history and live updates name what happened to a row. */
export function actionOf({ action }: Write, { operation, parent }: Change): string {
  if (parent) return operation === 'update' ? 'save' : operation
  if (operation === 'delete' || (operation === 'create' && action === 'save')) return operation
  // The owner of a row that is deleted stays, and is only saved.
  return action === 'delete' ? 'save' : action
}

/** One action on any number of records of one doctype. */
export interface Job {
  table: Table
  operation: 'save' | 'act' | 'delete'
  requests: readonly (RowRequest & { args?: unknown; carried?: Change['carried'] })[]
  /** The workflow's definition of the action, if it has one. */
  action?: NamedAction
}

export interface Outcome {
  change: Change
  /** What the handler returned. */
  result?: unknown
}
