import { create as contentDisposition } from 'content-disposition'
import { StonecropError } from '../../../schema/errors.ts'
import { show } from '../../../schema/wording.ts'
import type { Session } from '../../access/session.ts'
import { refusal } from '../../access/user.ts'
import { openFile, storeFile } from '../../files/store.ts'
import { filePathOf } from '../../read/attachment-ids.ts'
import { fileColumnsOf, findFileByKey, mayReadFile } from '../../read/attachments.ts'
import { assertBookkeeping, checkFileHeaders, type Route } from '../route.ts'

const MAX_NAME_LENGTH = 255
const UNKNOWN_TYPE = 'application/octet-stream'
const MEDIA_TYPE = /^[\w.+-]{1,64}\/[\w.+-]{1,128}/

/** Pictures that can hold no script. Anything else, SVG and PDF included, is a download. */
const SHOWN_TYPES = new Set(['image/png', 'image/jpeg', 'image/gif', 'image/webp', 'image/avif'])

const FOLDERS = /^.*[/\\]/s
/**
 * Control characters, and those that turn the direction of text, can disguise the ending of a name.
 */
const DISGUISING_CHARACTERS = /[\p{Cc}\p{Bidi_Control}]/gu

function parseFileName(input: unknown): string {
  const text = typeof input === 'string' ? input.toWellFormed() : ''
  const name = text.replace(FOLDERS, '').replace(DISGUISING_CHARACTERS, '').trim()
  if (name.length > 0 && name.length <= MAX_NAME_LENGTH) return name
  throw new StonecropError(
    'VALIDATION',
    `An upload needs a name of up to ${MAX_NAME_LENGTH} characters, as in ?name=plan.pdf, not ${show(input)}.`,
  )
}

function mayAttachAnywhere({ tables, access }: Session): boolean {
  return tables.all.some((table) =>
    fileColumnsOf(table).some(({ field }) => access.mayEverWrite(table, field.fieldname)),
  )
}

export const uploadFile: Route = async (request) => {
  const { session, headers, query, body } = request
  assertBookkeeping(session, 'Attachments need')
  if (!mayAttachAnywhere(session)) throw refusal(session.user, 'upload files')
  checkFileHeaders(request, 'uploadBytes')

  const name = parseFileName(query.name)
  const type = MEDIA_TYPE.exec(headers['content-type'] ?? '')?.[0].toLowerCase() ?? UNKNOWN_TYPE
  const file = await storeFile(session, { name, type }, body())
  const url = session.basePath + filePathOf(file.id, session.user.id)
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
