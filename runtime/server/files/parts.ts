/**
 * Reads, writes and removes the parts of files, without taking a driver's word for it.
 * Unstorage reports no error when a driver is read-only, and its S3 driver takes the 404 of a
 * missing bucket for a successful write.
 */
import { setTimeout as sleep } from 'node:timers/promises'
import type { Storage } from 'unstorage'
import { messageOf } from '../../schema/errors.ts'

/** Some stores show a new value only after a moment. */
const READ_BACK_DELAYS_MS = [100, 400]
const PROBE_KEY = 'probe'

const SETTINGS = 'the storage for attachments (nitro.storage.stonecrop, or STONECROP_FILES_DIR)'

export class PartWriteError extends Error {
  /** The storage may hold something under the part's key. */
  readonly mayBeStored: boolean

  constructor(message: string, options: ErrorOptions & { mayBeStored: boolean }) {
    super(message, options)
    this.mayBeStored = options.mayBeStored
  }
}

export async function readPart(storage: Storage, key: string): Promise<Buffer | undefined> {
  const stored = await storage.getItemRaw<Uint8Array>(key)
  return stored ? Buffer.from(stored) : undefined
}

async function readNewPart(storage: Storage, key: string): Promise<Buffer | undefined> {
  for (const delay of READ_BACK_DELAYS_MS) {
    const stored = await readPart(storage, key)
    if (stored) return stored
    await sleep(delay)
  }
  return readPart(storage, key)
}

/** Returns only when the same bytes have been read back. */
export async function writePart(storage: Storage, key: string, bytes: Buffer): Promise<void> {
  await storage.setItemRaw(key, bytes).catch(async (cause: unknown) => {
    // A full disk or a lost answer can leave something behind.
    const mayBeStored = await storage.hasItem(key).catch(() => false)
    throw new PartWriteError(
      `The part ${key} could not be written. Check the address, the credentials and the free ` +
        `space of ${SETTINGS}. The driver says: ${messageOf(cause)}`,
      { cause, mayBeStored },
    )
  })
  const stored = await readNewPart(storage, key).catch((cause: unknown) => {
    throw new PartWriteError(
      `The part ${key} was written, but could not be read back. Check that the credentials of ` +
        `${SETTINGS} allow reading. The driver says: ${messageOf(cause)}`,
      { cause, mayBeStored: true },
    )
  })
  if (!stored) {
    throw new PartWriteError(
      `The part ${key} was accepted, but not kept. Check the bucket and the endpoint of ` +
        `${SETTINGS}, and that it is not read-only.`,
      { mayBeStored: false },
    )
  }
  if (!stored.equals(bytes)) {
    throw new PartWriteError(
      `The part ${key} came back changed. Check that the driver of ${SETTINGS} ` +
        'can hold binary values of 4 MB.',
      { mayBeStored: true },
    )
  }
}

/** Throws unless the storage keeps what it is given, and can remove it. */
async function probe(storage: Storage): Promise<void> {
  await writePart(storage, PROBE_KEY, Buffer.from(PROBE_KEY))
  await storage.removeItem(PROBE_KEY)
}

/** Returns only when the part is gone, or was never there. */
export async function removePart(storage: Storage, key: string): Promise<void> {
  let failure: unknown
  await storage.removeItem(key).catch((error: unknown) => {
    failure = error
  })
  if (await storage.hasItem(key)) {
    throw new Error(
      `The part ${key} could not be removed. Check that ${SETTINGS} allows deleting.`,
      { cause: failure },
    )
  }
  // Some stores refuse to remove what they do not have. A missing bucket looks just the same,
  // and then the part still exists in the right one.
  if (failure) await probe(storage)
}
