import { create as contentDisposition } from 'content-disposition'
import { StonecropError } from '../../../schema/errors.ts'
import { show } from '../../../schema/wording.ts'
import { refusal } from '../../access/user.ts'
import { openFile, storeFile } from '../../files/store.ts'
import { enforceLimit } from '../../limits.ts'
import { filePathOf } from '../../read/attachment-ids.ts'
import { fileColumnsOf, findFileByKey, mayReadFile } from '../../read/attachments.ts'
import type { Route } from '../route.ts'

const MAX_NAME_LENGTH = 255
const UNKNOWN_TYPE = 'application/octet-stream'
const MEDIA_TYPE = /^[\w.+-]{1,64}\/[\w.+-]{1,128}/

/** Pictures that can hold no script. Anything else, SVG and PDF included, is a download. */
const SHOWN_TYPES = new Set(['image/png', 'image/jpeg', 'image/gif', 'image/webp', 'image/avif'])

/** Without its folders, and without the characters that can disguise its ending. */
function cleanName(written: unknown): string {
  const name =
    typeof written === 'string'
      ? written
          .toWellFormed()
          .replace(/^.*[/\\]/s, '')
          .replace(/[\p{Cc}\p{Bidi_Control}]/gu, '')
          .trim()
      : ''
  if (name.length > 0 && name.length <= MAX_NAME_LENGTH) return name
  throw new StonecropError(
    'VALIDATION',
    `An upload needs a name of up to ${MAX_NAME_LENGTH} characters, as in ?name=plan.pdf, not ${show(written)}.`,
  )
}

export const uploadFile: Route = async ({ session, headers, query, body }) => {
  const { access, tables, user, limits } = session
  if (!session.hasBookkeeping)
    throw new StonecropError(
      'NOT_FOUND',
      'Attachments need the "stonecrop" schema. Run `stonecrop migrate` as an account that may create it.',
    )
  const mayAttach = tables.all.some((table) =>
    fileColumnsOf(table).some(({ field }) => access.mayEverWrite(table, field.fieldname)),
  )
  if (!mayAttach) throw refusal(user, 'upload files')
  if (/^multipart\//i.test(headers['content-type'] ?? ''))
    throw new StonecropError(
      'VALIDATION',
      'Send the file itself as the body, not a multipart form.',
    )
  enforceLimit(
    limits,
    'uploadBytes',
    Number(headers['content-length'] ?? 0),
    'The size of this file',
  )
  const type = MEDIA_TYPE.exec(headers['content-type'] ?? '')?.[0].toLowerCase() ?? UNKNOWN_TYPE
  const file = await storeFile(session, { name: cleanName(query.name), type }, body())
  const url = session.basePath + filePathOf(file.id, user.id)
  return Response.json({ ...file, url }, { status: 201 })
}

export const downloadFile: Route = async ({ session, rest: key }) => {
  const file = await session.database.onPrimary(async (db) => {
    const found = session.hasBookkeeping ? await findFileByKey(db, key) : undefined
    return found && (await mayReadFile(db, session, found)) ? found : undefined
  })
  // A file that the caller may not read gets the answer of one that does not exist.
  if (!file && session.user.id === null) throw refusal(session.user, 'download this file')
  if (!file) throw new StonecropError('NOT_FOUND', `There is no file ${show(key)}.`)
  const isShown = SHOWN_TYPES.has(file.type)
  return new Response((await openFile(session.storage, file)) as never, {
    headers: {
      'content-type': isShown ? file.type : UNKNOWN_TYPE,
      'content-length': String(file.size),
      'content-disposition': contentDisposition(file.name, {
        type: isShown ? 'inline' : 'attachment',
      }),
      'content-security-policy': "sandbox; default-src 'none'",
    },
  })
}
