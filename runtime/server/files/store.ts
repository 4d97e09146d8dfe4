import { randomUUID } from 'node:crypto'
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { createStorage, type Storage } from 'unstorage'
import diskDriver from 'unstorage/drivers/fs-lite'
import { queryRows } from '../database/sql.ts'
import { limitError } from '../limits.ts'
import type { Session, WithDatabase } from '../session.ts'

/** Unstorage reads and writes whole values, so a file is streamed as parts of this size. Stored files depend on it. */
const PART_BYTES = 4 * 1024 * 1024

/** A row of `stonecrop.attachment`. */
export interface StoredFile {
  id: string
  name: string
  type: string
  size: number
  uploadedBy: string | null
  /** The doctype and id of the record that it was last saved in. */
  holder: [doctype: string, id: string] | null
}

export const filesFolderOf = (rootDir: string): string => join(rootDir, '.data', 'stonecrop-files')

/** The folder is made by the first upload, for its owner alone. */
export function createDiskStorage(folder: string): Storage {
  const base = process.env.STONECROP_FILES_DIR || folder
  const driver = diskDriver({ base })
  const setItemRaw: typeof driver.setItemRaw = (...args) => {
    mkdirSync(base, { recursive: true, mode: 0o700 })
    return driver.setItemRaw!(...args)
  }
  return createStorage({ driver: { ...driver, setItemRaw } })
}

const partKey = (id: string, part: number): string => `${id.slice(0, 2)}:${id}.${part}`
const partKeysOf = ({ id, size }: Pick<StoredFile, 'id' | 'size'>): string[] => Array.from({ length: Math.ceil(size / PART_BYTES) }, (_, part) => partKey(id, part))

async function* inParts(body: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let [pending, size] = [[] as Uint8Array[], 0]
  for await (const chunk of body) {
    pending.push(chunk)
    for (size += chunk.length; size >= PART_BYTES; size -= PART_BYTES) {
      const joined = Buffer.concat(pending)
      yield joined.subarray(0, PART_BYTES)
      pending = [joined.subarray(PART_BYTES)]
    }
  }
  if (size > 0) yield Buffer.concat(pending)
}

export async function removeParts(storage: Storage, file: Pick<StoredFile, 'id' | 'size'>): Promise<void> {
  for (const key of partKeysOf(file)) await storage.removeItem(key)
}

/** No connection is held while the body arrives. The row comes first, so that the parts of an upload that dies are cleaned up too. */
export async function storeFile(withDatabase: WithDatabase, session: Session, { name, type }: Pick<StoredFile, 'name' | 'type'>, body: AsyncIterable<Uint8Array>): Promise<Omit<StoredFile, 'uploadedBy' | 'holder'>> {
  const { storage, limits, user } = session
  const file = { id: randomUUID(), name, type, size: 0 }
  const run = (text: string, ...values: unknown[]): Promise<unknown> => withDatabase(db => queryRows(db, text, [file.id, ...values]))
  await run('insert into stonecrop.attachment (id, name, type, size, uploaded_by) values ($1, $2, $3, $4, $5)', name, type, limits.uploadBytes, user.id)
  try {
    for await (const part of inParts(body)) {
      const key = partKey(file.id, file.size / PART_BYTES)
      if ((file.size += part.length) > limits.uploadBytes) throw limitError(limits, 'uploadBytes', 'The size of this file')
      await storage.setItemRaw(key, part)
    }
  }
  catch (error) {
    await removeParts(storage, file)
    await run('delete from stonecrop.attachment where id = $1')
    throw error
  }
  await run('update stonecrop.attachment set size = $2 where id = $1', file.size)
  return file
}

/** Throws, before any of it is sent, if the storage lacks the file. */
export async function openFile(storage: Storage, file: StoredFile): Promise<AsyncGenerator<Buffer>> {
  const read = async (key: string): Promise<Buffer> => {
    const part = await storage.getItemRaw<Uint8Array>(key)
    if (!part) throw new Error(`The storage has no part ${key} of the attachment ${file.id}. Do all instances share one storage?`)
    return Buffer.from(part)
  }
  const keys = partKeysOf(file)
  const first = keys.length > 0 ? [await read(keys.shift()!)] : []
  return (async function* () {
    yield* first.splice(0)
    for (const key of keys) yield await read(key)
  })()
}
