import { createStorage, type Storage } from 'unstorage'

export interface LazyStorage extends Storage {
  /** Opens the storage now, and throws if that fails. */
  open: () => Promise<unknown>
}

/**
 * Makes a storage that opens on first use, so that a faulty mount does not stop a command that
 * touches no file.
 */
export function createLazyStorage(openStorage: () => Promise<Storage>): LazyStorage {
  let opening: Promise<Storage> | undefined
  function open(): Promise<Storage> {
    opening ??= openStorage()
    return opening
  }

  const storage = createStorage({
    driver: {
      hasItem: async (key) => (await open()).hasItem(key),
      getKeys: async (base) => (await open()).getKeys(base),
      getItem: async (key) => (await open()).getItem(key),
      getItemRaw: async (key) => (await open()).getItemRaw(key),
      setItemRaw: async (key, value) => (await open()).setItemRaw(key, value),
      removeItem: async (key) => (await open()).removeItem(key),
      async dispose() {
        const opened = await opening?.catch(() => undefined)
        opening = undefined
        await opened?.dispose()
      },
    },
  })
  return { ...storage, open }
}
