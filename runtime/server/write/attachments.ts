import type { Attachment } from '../../schema/api.ts'
import { isSameJson, own, toList } from '../../schema/json.ts'
import { queryRows } from '../database/sql.ts'
import { fileColumnsOf, findFiles, mayReadFile } from '../files/holders.ts'
import { FILES_PATH } from '../files/routes.ts'
import { setsOf, type Change, type Write } from './change.ts'
import { addError } from './findings.ts'

/** A file that a write puts into a field. */
export interface FileUse {
  change: Change
  fieldname: string
  file: Attachment
}

const filesIn = (value: unknown): Attachment[] => toList(value ?? undefined) as Attachment[]

export function findNewFiles(roots: readonly Change[]): FileUse[] {
  return setsOf(roots).flatMap(changes => fileColumnsOf(changes[0]!.table).flatMap(({ field: { fieldname } }) =>
    changes.filter(change => change.operation !== 'delete').flatMap(change => filesIn(own(change.record, fieldname))
      .filter(file => !filesIn(own(change.before, fieldname)).some(stored => isSameJson(stored?.id, file.id)))
      .map(file => ({ change, fieldname, file })))))
}

/** Attaching a file gives its record's readers the file, so the caller must be able to read it already. It must run before the rows are written. */
export async function checkFiles(write: Write, uses: readonly FileUse[]): Promise<void> {
  const { db, session } = write
  const stored = session.hasBookkeeping ? await findFiles(db, uses.map(use => use.file.id), 'for no key update') : []
  const byId = new Map(stored.map(file => [file.id, file]))
  for (const { change, fieldname, file } of uses) {
    const found = byId.get(file.id)
    // A file that is none of ours is a link to somewhere else.
    const isUsable = found ? !Object.hasOwn(change.data, fieldname) || await mayReadFile(db, session, found) : !file.url.includes(FILES_PATH)
    if (!isUsable) addError(write, change, fieldname, `${file.name} is not among the uploaded files. Upload it again.`)
  }
}

export async function claimFiles({ db, session }: Write, uses: readonly FileUse[]): Promise<void> {
  if (!session.hasBookkeeping) return
  const claims = uses.map(({ change, file }) => [file.id, [change.table.slug, change.record._id]])
  await queryRows(db, `update stonecrop.attachment set unused_since = null, holder = claim -> 1 from jsonb_array_elements($1) claim where id = claim ->> 0`, [JSON.stringify(claims)])
}
