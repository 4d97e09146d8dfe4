/** Which uploaded files a write may put into its records. */
import { inspect } from 'node:util'
import type { Attachment } from '../../../schema/api.ts'
import { holdsFiles } from '../../../schema/field-types/traits.ts'
import { isObject, isSameJson, itemsOf, own, type JsonObject } from '../../../schema/json.ts'
import { queryRows } from '../../database/sql.ts'
import { FILES_PATH, findPublicParts, hasOwnForm, publicPartOf } from '../../read/attachment-ids.ts'
import { fileColumnsOf, findFiles, mayAttachFile } from '../../read/attachments.ts'
import { isStaying, type Change } from '../changes/change.ts'
import type { Job, Write } from '../changes/context.ts'
import { addError } from '../changes/findings.ts'
import { allChangesOf, changeSetsOf, rootOf } from '../changes/tree.ts'

/** Unlike `JSON.stringify`, `inspect` takes whatever the app's own code may pass as data. */
const WHOLE_VALUE = { depth: null, maxArrayLength: null, maxStringLength: null }

/** A file that a write puts into a field. */
interface FileUse {
  change: Change
  fieldname: string
  file: Attachment
}

const filesIn = (value: unknown): Attachment[] => itemsOf(value) as Attachment[]

function newFilesOf(change: Change, fieldname: string): FileUse[] {
  const storedFiles = filesIn(own(change.before, fieldname))
  const isNew = (file: Attachment): boolean =>
    !storedFiles.some((stored) => isSameJson(stored?.id, file.id))
  const files = filesIn(own(change.record, fieldname)).filter(isNew)
  return files.map((file) => ({ change, fieldname, file }))
}

function findNewFiles(roots: readonly Change[]): FileUse[] {
  return changeSetsOf(roots).flatMap(({ table, changes }) =>
    fileColumnsOf(table).flatMap(({ field }) =>
      changes.filter(isStaying).flatMap((change) => newFilesOf(change, field.fieldname)),
    ),
  )
}

/**
 * When a hook changes a list that the caller did not send, its rows are put into `data`. They are
 * known by their identity, since a hook only ever sees copies of the caller's rows and files.
 */
function withoutRowsOfHooks({ data, children }: Change): JsonObject {
  const sent = { ...data }
  for (const [{ name, table }, rows] of children) {
    const list = own(data, name)
    if (!Array.isArray(list)) continue
    const filesOfRow = (row: JsonObject | undefined): unknown[] =>
      fileColumnsOf(table)
        .flatMap(({ field }) => filesIn(own(row, field.fieldname)))
        .filter(isObject)
    const seenByHooks = new Set(rows.flatMap((row) => [row.record, ...filesOfRow(row.fixed)]))
    const isOfHook = (row: unknown): boolean =>
      isObject(row) && [row, ...filesOfRow(row)].some((value) => seenByHooks.has(value))
    sent[name] = list.filter((row) => !isOfHook(row))
  }
  return sent
}

/** What a caller may have put into a row, now or earlier, without a check of the files in it. */
function uncheckedValuesOf(change: Change): unknown[] {
  const otherFields = [...change.table.columns.values()]
    .map((column) => column.field)
    .filter((field) => !holdsFiles(field))
  const storedValues = otherFields.map((field) => own(change.before, field.fieldname))
  return [withoutRowsOfHooks(change), ...storedValues]
}

/**
 * The public parts of the ids that occur in the caller's values, from where a hook may copy them.
 */
function findMentionedFiles(uses: readonly FileUse[], args: readonly unknown[]): Set<string> {
  const roots = new Set(uses.map((use) => rootOf(use.change)))
  const values = [...args, ...allChangesOf([...roots]).flatMap(uncheckedValuesOf)]
  return new Set(values.flatMap((value) => findPublicParts(inspect(value, WHOLE_VALUE))))
}

/** A field of another type, such as JSON, takes any id that a caller writes into it. */
function isFetchedFromOtherType({ change: { table }, fieldname }: FileUse): boolean {
  const [linkName, sourceName] = table.columns.get(fieldname)?.field.fetchFrom?.split('.') ?? []
  if (!linkName || !sourceName) return false
  const source = table.relations.get(linkName)?.table.columns.get(sourceName)
  return !source || !holdsFiles(source.field)
}

/** It goes by the value alone, so that the answer does not tell whether a file exists. */
const isExternalLink = ({ id, url }: Attachment): boolean =>
  !url.includes(FILES_PATH) && !hasOwnForm(id)

const hasUrlOfOtherFile = ({ id, url }: Attachment): boolean =>
  url.includes(FILES_PATH) && !url.includes(`${FILES_PATH}/${publicPartOf(id)}`)

/**
 * Attaching a file gives it to the readers of its record, so a caller may choose only a file that
 * they have already. The app's own code may choose any. It must run before the rows are written.
 * Returns the files that the records gain.
 */
export async function checkNewFiles(
  write: Write,
  roots: readonly Change[],
  { requests }: Job,
): Promise<FileUse[]> {
  const uses = findNewFiles(roots)
  if (uses.length === 0) return []
  const { db, session } = write
  const args = requests.map((request) => request.args)
  const ids = uses.map((use) => use.file.id)
  const stored = session.hasBookkeeping ? await findFiles(db, ids, 'for no key update') : []
  const storedById = new Map(stored.map((file) => [file.id, file]))
  let mentioned: Set<string> | undefined

  function isChosenByCaller(use: FileUse): boolean {
    if (Object.hasOwn(use.change.data, use.fieldname) || isFetchedFromOtherType(use)) return true
    mentioned ??= findMentionedFiles(uses, args)
    return mentioned.has(publicPartOf(use.file.id))
  }

  async function isUsable(use: FileUse): Promise<boolean> {
    const found = storedById.get(use.file.id)
    if (!found) return isExternalLink(use.file)
    if (!isChosenByCaller(use)) return true
    return !hasUrlOfOtherFile(use.file) && mayAttachFile(db, session, found)
  }

  for (const use of uses) {
    if (await isUsable(use)) continue
    const message = `${use.file.name} is not among the uploaded files. Upload it again.`
    addError(write, use.change, use.fieldname, message)
  }
  return uses
}

/** Marks the files as used, so that housekeeping keeps them. The records must have their ids. */
export async function claimFiles({ db, session }: Write, uses: readonly FileUse[]): Promise<void> {
  if (uses.length === 0 || !session.hasBookkeeping) return
  const claims = uses.map(({ change, file }) => [file.id, [change.table.slug, change.record._id]])
  await queryRows(
    db,
    `update stonecrop.attachment set unused_since = null, holder = claim -> 1
    from jsonb_array_elements($1) claim
    where id = claim ->> 0`,
    [JSON.stringify(claims)],
  )
}
