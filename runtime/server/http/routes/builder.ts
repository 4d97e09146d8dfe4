import type { BuilderState, FileEdit } from '../../../schema/editing/api.ts'
import { formatDoctype } from '../../../schema/editing/format.ts'
import { StonecropError } from '../../../schema/errors.ts'
import { isObject } from '../../../schema/json.ts'
import { formatProblem, isError } from '../../../schema/model/problems.ts'
import type { DoctypeSource } from '../../../schema/model/types.ts'
import { isAdministrator, refusal } from '../../access/user.ts'
import { DoctypeFiles, type DoctypeFolders } from '../../builder/files.ts'
import { planEdits } from '../../builder/plan.ts'
import type { CallerRequest } from '../../registry/callers.ts'
import { readJson, type Route, type RouteRequest } from '../route.ts'

/** In a build the doctypes are data, and can only be read. */
export type BuilderSource =
  | { sources: readonly DoctypeSource[] }
  | { folders: DoctypeFolders; isDeveloper: (request: CallerRequest) => boolean; mayWrite: boolean }

const isEdit = (edit: unknown): edit is FileEdit =>
  isObject(edit) &&
  typeof edit.file === 'string' &&
  typeof edit.text === 'string' &&
  ['string', 'undefined'].includes(typeof edit.base)

async function readEdits(request: RouteRequest): Promise<FileEdit[]> {
  const { edits = [] } = await readJson(request, request.session.limits.bodyBytes)
  if (!Array.isArray(edits) || !edits.every(isEdit))
    throw new StonecropError('VALIDATION', '"edits" must be a list of { file, base, text }.')
  return edits
}

/** The doctype files, if this caller may write them. */
function writableFilesOf(
  source: BuilderSource,
  { caller }: RouteRequest,
): DoctypeFiles | undefined {
  const mayWrite = 'folders' in source && source.mayWrite && source.isDeveloper(caller)
  return mayWrite ? new DoctypeFiles(source.folders) : undefined
}

function readState(source: BuilderSource, request: RouteRequest): BuilderState {
  const { user } = request.session
  if (!isAdministrator(user)) throw refusal(user, 'open DocBuilder')
  const writable = writableFilesOf(source, request)
  if (writable) return writable.read()
  const files =
    'folders' in source
      ? new DoctypeFiles(source.folders).read().files
      : source.sources.map(({ file, data }) => ({ file, text: formatDoctype(data as object) }))
  return { files: files.map((file) => ({ ...file, isWritable: false })) }
}

function requireWritableFiles(source: BuilderSource, request: RouteRequest): DoctypeFiles {
  const writable = writableFilesOf(source, request)
  if (writable) return writable
  const message = 'Doctypes are written only in development, from the machine that runs it.'
  throw new StonecropError('FORBIDDEN', message)
}

/** With no edits it only checks the doctypes, which any Administrator may do. */
async function plan(source: BuilderSource, request: RouteRequest): Promise<Response> {
  const { files } = readState(source, request)
  const edits = await readEdits(request)
  if (edits.length > 0) requireWritableFiles(source, request).check(edits)
  const result = await request.session.withOwnDatabase((db) => planEdits(db, files, edits))
  return Response.json(result)
}

async function save(source: BuilderSource, request: RouteRequest): Promise<Response> {
  const { files } = readState(source, request)
  const edits = await readEdits(request)
  const writable = requireWritableFiles(source, request)
  writable.check(edits)
  const result = await request.session.withOwnDatabase((db) => planEdits(db, files, edits))
  const fault = result.refusal ?? result.problems.filter(isError).map(formatProblem).join('\n')
  if (fault) throw new StonecropError('VALIDATION', fault)
  writable.write(edits)
  return Response.json(result)
}

export function createBuilderRoutes(source: BuilderSource): Record<string, Route> {
  return {
    'GET /builder': async (request) => Response.json(readState(source, request)),
    'POST /builder/plan': (request) => plan(source, request),
    'POST /builder/save': (request) => save(source, request),
  }
}
