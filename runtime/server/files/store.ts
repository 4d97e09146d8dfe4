import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { createStorage, type Storage } from 'unstorage'
import diskDriver from 'unstorage/drivers/fs-lite'
import { required } from '../../schema/assert.ts'
import type { Session } from '../access/session.ts'
import { queryRows } from '../database/sql.ts'
import { limitError } from '../limits.ts'
import { log } from '../log.ts'
import { createFileId } from '../read/attachment-ids.ts'
import type { StoredFile } from '../read/attachments.ts'
import { PartWriteError, readPart, removePart, writePart } from './parts.ts'

/**
 * Unstorage reads and writes whole values, so a file is streamed as parts of this size. It must
 * not change, since the files that are already stored are read by it.
 */
const PART_BYTES = 4 * 1024 * 1024

export const filesFolderOf = (rootDir: string): string => join(rootDir, '.data', 'stonecrop-files')

/** The first upload creates the folder, which only the account that runs the server may read. */
export function createDiskStorage(folder: string): Storage {
  const base = process.env.STONECROP_FILES_DIR || folder
  const driver = diskDriver({ base })
  const writeFile = required(driver.setItemRaw, 'The disk driver can write binary values')
  const setItemRaw: typeof driver.setItemRaw = (...args) => {
    mkdirSync(base, { recursive: true, mode: 0o700 })
    return writeFile.apply(driver, args)
  }
  return createStorage({ driver: { ...driver, setItemRaw } })
}

type FileExtent = Pick<StoredFile, 'id' | 'size'>

const partKey = (id: string, index: number): string => `${id.slice(0, 2)}:${id}.${index}`
const countParts = ({ size }: FileExtent): number => Math.ceil(size / PART_BYTES)

/** Regroups the chunks of a body into parts of `PART_BYTES`. The last may be shorter. */
async function* inParts(body: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let pending: Uint8Array[] = []
  let size = 0
  for await (const chunk of body) {
    pending.push(chunk)
    size += chunk.length
    while (size >= PART_BYTES) {
      const joined = Buffer.concat(pending)
      yield joined.subarray(0, PART_BYTES)
      pending = [joined.subarray(PART_BYTES)]
      size -= PART_BYTES
    }
  }
  if (size > 0) yield Buffer.concat(pending)
}

export async function removeParts(storage: Storage, file: FileExtent): Promise<void> {
  for (let index = 0; index < countParts(file); index++) {
    await removePart(storage, partKey(file.id, index))
  }
}

/** Never throws, so that the reason for which the upload failed is the one that is reported. */
async function discardUpload(session: Session, file: FileExtent): Promise<void> {
  try {
    await removeParts(session.storage, file)
    // The role that `definePgSettings` gives the caller need not have the right to delete.
    await session.withOwnDatabase((db) =>
      queryRows(db, 'delete from stonecrop.attachment where id = $1', [file.id]),
    )
  } catch (error) {
    log.error('A failed upload could not be removed. A later clean-up will try again.', error)
  }
}

/**
 * No connection is held while the body arrives. The row comes first, with the largest size that
 * is allowed, so that the parts of an upload that dies are cleaned up too.
 */
export async function storeFile(
  session: Session,
  { name, type }: Pick<StoredFile, 'name' | 'type'>,
  body: AsyncIterable<Uint8Array>,
): Promise<Omit<StoredFile, 'uploadedBy' | 'holder'>> {
  const { storage, limits, user } = session
  const id = createFileId()
  await session.database.onPrimary((db) =>
    queryRows(
      db,
      `insert into stonecrop.attachment (id, name, type, size, uploaded_by)
      values ($1, $2, $3, $4, $5)`,
      [id, name, type, limits.uploadBytes, user.id],
    ),
  )

  let size = 0
  try {
    for await (const part of inParts(body)) {
      if (size + part.length > limits.uploadBytes) {
        throw limitError(limits, 'uploadBytes', 'The size of this file')
      }
      await writePart(storage, partKey(id, size / PART_BYTES), part)
      size += part.length
    }
    await session.database.onPrimary((db) =>
      queryRows(db, 'update stonecrop.attachment set size = $2 where id = $1', [id, size]),
    )
  } catch (error) {
    if (error instanceof PartWriteError && error.mayBeStored) size += PART_BYTES
    await discardUpload(session, { id, size })
    throw error
  }
  return { id, name, type, size }
}

async function readWholePart(storage: Storage, file: FileExtent, index: number): Promise<Buffer> {
  const key = partKey(file.id, index)
  const part = await readPart(storage, key)
  if (!part) {
    throw new Error(`The storage has no part ${key}. Do all instances share one storage?`)
  }
  const expected = Math.min(PART_BYTES, file.size - index * PART_BYTES)
  if (part.length !== expected) {
    throw new Error(
      `The part ${key} has ${part.length} bytes instead of ${expected}. Restore it from a backup.`,
    )
  }
  return part
}

/** Reads the first part at once, so that a missing file throws before anything is sent. */
export async function openFile(
  storage: Storage,
  file: StoredFile,
): Promise<AsyncGenerator<Buffer>> {
  let firstPart = file.size > 0 ? await readWholePart(storage, file, 0) : undefined
  async function* readParts(): AsyncGenerator<Buffer> {
    for (let index = 0; index < countParts(file); index++) {
      yield firstPart ?? (await readWholePart(storage, file, index))
      firstPart = undefined
    }
  }
  return readParts()
}
