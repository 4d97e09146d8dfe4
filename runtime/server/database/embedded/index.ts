import { createHash, randomBytes } from 'node:crypto'
import {
  existsSync,
  linkSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { messageOf, SetupError } from '../../../schema/errors.ts'
import type { KeeperJob } from './keeper.ts'
import { acquireLease } from './lease.ts'

/** The files that the embedded database runs from. */
export interface EmbeddedPrograms {
  /** The script of the keeper process. */
  keeper: string
  /** The folder that holds PostgreSQL's bin, lib and share. */
  native: string
}

export interface EmbeddedDatabase {
  url: string
  /**
   * Gives the database up, as the end of the process would. It resolves once the server has
   * stopped, or at once if another command still uses it.
   */
  release: () => Promise<void>
}

export function embeddedFolderOf(rootDir: string): string {
  return join(rootDir, '.data', 'stonecrop')
}

/** A hard link appears whole or not at all, so two first starts at once agree on one password. */
function createPasswordFile(file: string): void {
  const draft = `${file}.${randomBytes(4).toString('hex')}`
  writeFileSync(draft, randomBytes(24).toString('hex'), { mode: 0o600 })
  try {
    linkSync(draft, file)
  } catch {
    // Either the other start was first, or this file system has no hard links.
    if (!existsSync(file)) writeFileSync(file, readFileSync(draft), { mode: 0o600 })
  }
  rmSync(draft)
}

function readOrCreatePassword(folder: string): string {
  const file = join(folder, 'password')
  if (!existsSync(file)) {
    if (existsSync(join(folder, 'postgres'))) {
      throw new Error(`${file} is missing; restore it from the same backup as the data`)
    }
    mkdirSync(folder, { recursive: true, mode: 0o700 })
    writeFileSync(join(folder, '.gitignore'), '*\n')
    createPasswordFile(file)
  }
  return readFileSync(file, 'utf8').trim()
}

/**
 * The socket on which the keeper of a folder listens. On Linux and Windows it is no file, and
 * vanishes with its process. The password goes into its name so that other users cannot guess it.
 */
function keeperAddress(folder: string, password: string): string {
  const digest = createHash('sha256').update(`${folder}\n${password}`).digest('hex')
  const name = `stonecrop-${digest.slice(0, 24)}`
  if (process.platform === 'linux') return `\0${name}`
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`
  return join(tmpdir(), name)
}

function startError(dataFolder: string, cause: unknown): SetupError {
  const remedy =
    (cause as NodeJS.ErrnoException).code === 'EACCES'
      ? 'Run as the user who owns that folder, or set DATABASE_URL.'
      : 'To use a server of your own, set DATABASE_URL.'
  const problem = `The embedded PostgreSQL in ${dataFolder} could not start: ${messageOf(cause)}.`
  return new SetupError(`${problem} ${remedy}`, { cause })
}

/** Starts the embedded PostgreSQL of a data folder, or shares the one that is running there. */
export async function useEmbeddedDatabase(
  dataFolder: string,
  programs: EmbeddedPrograms,
): Promise<EmbeddedDatabase> {
  try {
    const password = readOrCreatePassword(dataFolder)
    const folder = realpathSync(dataFolder)
    const address = keeperAddress(folder, password)
    const job: KeeperJob = { folder, password, native: programs.native, address }
    const { port, release } = await acquireLease(job, programs.keeper)
    return { url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`, release }
  } catch (cause) {
    throw startError(dataFolder, cause)
  }
}
