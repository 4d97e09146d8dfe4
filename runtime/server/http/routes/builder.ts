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

export function createBuilderRoutes(source: BuilderSource): Record<string, Route> {
  const writableBy = ({ caller }: RouteRequest): DoctypeFiles | undefined =>
    'folders' in source && source.mayWrite && source.isDeveloper(caller)
      ? new DoctypeFiles(source.folders)
      : undefined

  function read(request: RouteRequest): BuilderState {
    if (!isAdministrator(request.session.user))
      throw refusal(request.session.user, 'open DocBuilder')
    const files =
      'folders' in source
        ? new DoctypeFiles(source.folders).read().files
        : source.sources.map(({ file, data }) => ({ file, text: formatDoctype(data as object) }))
    return (
      writableBy(request)?.read() ?? {
        files: files.map((file) => ({ ...file, isWritable: false })),
      }
    )
  }

  async function plan(request: RouteRequest, isSaving: boolean): Promise<Response> {
    const [{ files }, edits, disk] = [read(request), await readEdits(request), writableBy(request)]
    if (!disk && (isSaving || edits.length > 0))
      throw new StonecropError(
        'FORBIDDEN',
        'Doctypes are written only in development, from the machine that runs it.',
      )
    disk?.check(edits)
    const result = await request.session.withOwnDatabase((db) => planEdits(db, files, edits))
    const fault = result.refusal ?? result.problems.filter(isError).map(formatProblem).join('\n')
    if (isSaving && fault) throw new StonecropError('VALIDATION', fault)
    if (isSaving) disk!.write(edits)
    return Response.json(result)
  }

  return {
    'GET /builder': async (request) => Response.json(read(request)),
    'POST /builder/plan': (request) => plan(request, false),
    'POST /builder/save': (request) => plan(request, true),
  }
}
