import { AsyncLocalStorage } from 'node:async_hooks'
import { randomBytes } from 'node:crypto'
import { consola } from 'consola'

type Level = 'error' | 'warn' | 'info'

/** What each line that is logged for a request says of it. */
export interface RequestNote {
  request: string
  user?: string | null
}

export const requestNotes = new AsyncLocalStorage<RequestNote>()

export function noteUser(id: string | null): void {
  const note = requestNotes.getStore()
  if (note) note.user = id
}

const terminal = consola.withTag('stonecrop')

const MAX_CAUSE_DEPTH = 3

/** It leaves out the `detail` of a PostgreSQL error, which quotes stored values. */
function describeError(error: unknown, depth = 0): unknown {
  if (!(error instanceof Error)) return error === undefined ? undefined : String(error)
  return {
    message: error.message,
    code: (error as { code?: unknown }).code,
    stack: error.stack,
    cause: depth < MAX_CAUSE_DEPTH ? describeError(error.cause, depth + 1) : undefined,
  }
}

function writeForPeople(level: Level, message: unknown, error: unknown): void {
  const note = requestNotes.getStore()
  const details: unknown[] = []
  if (note) details.push(`[${note.request}]`)
  if (error !== undefined) details.push(error)
  terminal[level](message, ...details)
}

function writeJson(level: Level, message: unknown, error: unknown, fields?: object): void {
  const isError = message instanceof Error
  const entry = {
    time: new Date(),
    level,
    message: isError ? message.message : message,
    ...requestNotes.getStore(),
    ...fields,
    error: describeError(isError ? message : error),
  }
  process.stderr.write(`${JSON.stringify(entry)}\n`)
}

/** @param fields for a machine; the message says the same to a person */
function write(level: Level, message: unknown, error?: unknown, fields?: object): void {
  // The variable is read for each line, since the command line loads .env after this file.
  if (process.env.STONECROP_LOG_FORMAT === 'json') {
    writeJson(level, message, error, fields)
  } else {
    writeForPeople(level, message, error)
  }
}

export const log = {
  error: (message: unknown, error?: unknown): void => write('error', message, error),
  warn: (message: string, error?: unknown): void => write('warn', message, error),
  info: (message: string): void => write('info', message),
  event: (level: Level, message: string, fields: object): void =>
    write(level, message, undefined, fields),
}

/** Logs only errors until the work is done. */
export async function quietly<Result>(work: () => Promise<Result>): Promise<Result> {
  const { level } = terminal
  terminal.level = 0
  try {
    return await work()
  } finally {
    terminal.level = level
  }
}

/**
 * Logs an error that is not for the caller's eyes, and returns the message that stands in for it.
 */
export function maskError(error: unknown): string {
  const id = randomBytes(6).toString('hex')
  log.error(`Internal error ${id}:`, error)
  return `Something went wrong on the server. Its log has the details under the id ${id}.`
}
