/** The storage for attachments that a command shares with the app. */
import { join } from 'node:path'
import { createJiti } from 'jiti'
import { builtinDrivers, createStorage, type Driver, type Storage } from 'unstorage'
import { STORAGE_MOUNT } from '../../runtime/nuxt/nitro/settings.ts'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { own } from '../../runtime/schema/json.ts'
import { show } from '../../runtime/schema/wording.ts'
import { createDiskStorage, filesFolderOf } from '../../runtime/server/files/store.ts'
import type { Project } from './project.ts'
import { findStorageMount, type StorageMount } from './storage-mount.ts'

type DriverFactory = (options: object) => Driver

const SETTING = `nitro.storage.${STORAGE_MOUNT}`

async function importDriver(
  name: string,
  rootDir: string,
  alias: StorageMount['alias'],
): Promise<DriverFactory> {
  const builtIn = own<string>(builtinDrivers, name)
  if (builtIn) return (await import(builtIn)).default
  return createJiti(join(rootDir, 'index.js'), { alias }).import(name, { default: true })
}

/** A relative `base` starts at the working folder, which is the app's, as it does in Nitro. */
export async function openStorage(project: Project): Promise<Storage> {
  const mount = await findStorageMount(project)
  if (!mount) return createDiskStorage(filesFolderOf(project.rootDir))
  const { driver } = mount.options
  if (!driver) {
    throw new SetupError(`nuxt.config: ${SETTING} names no driver. Add one, such as driver: 's3'.`)
  }
  try {
    const createDriver = await importDriver(driver, project.rootDir, mount.alias)
    return createStorage({ driver: createDriver(mount.options) })
  } catch (cause) {
    const [reason] = messageOf(cause).split('\n')
    throw new SetupError(
      `nuxt.config: the driver ${show(driver)} of ${SETTING} cannot be opened (${reason}). ` +
        'Correct its name and options, and install the packages that it needs.',
      { cause },
    )
  }
}
