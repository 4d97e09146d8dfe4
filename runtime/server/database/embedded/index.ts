import { spawn } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import {
  existsSync,
  linkSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { connect, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf, SetupError } from '../../../schema/errors.ts'
import { log } from '../../log.ts'
import type { KeeperAnswer, KeeperJob } from './keeper.ts'

/** The files that the embedded database runs from. */
export interface EmbeddedPrograms {
  keeper: string
  native: string
}

export interface EmbeddedDatabase {
  url: string
  /** Resolves once the server has stopped, or at once if another command still uses it. Exiting does the same. */
  release: () => Promise<void>
}

const START_TIMEOUT_MS = 120_000

export const embeddedFolderOf = (rootDir: string): string => join(rootDir, '.data', 'stonecrop')

function readOrCreatePassword(folder: string): string {
  const file = join(folder, 'password')
  if (!existsSync(file)) {
    if (existsSync(join(folder, 'postgres')))
      throw new Error(`${file} is missing; restore it from the same backup as the data`)
    mkdirSync(folder, { recursive: true, mode: 0o700 })
    writeFileSync(join(folder, '.gitignore'), '*\n')
    const draft = `${file}.${randomBytes(4).toString('hex')}`
    writeFileSync(draft, randomBytes(24).toString('hex'), { mode: 0o600 })
    // A link appears whole or not at all, so two first starts agree on one password.
    try {
      linkSync(draft, file)
    } catch {
      if (!existsSync(file)) writeFileSync(file, readFileSync(draft), { mode: 0o600 })
    }
    rmSync(draft)
  }
  return readFileSync(file, 'utf8').trim()
}

/** On Linux and Windows the name vanishes with its process. The password keeps others from guessing it. */
function keeperAddress(folder: string, password: string): string {
  const name = `stonecrop-${createHash('sha256').update(`${folder}\n${password}`).digest('hex').slice(0, 24)}`
  if (process.platform === 'linux') return `\0${name}`
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), name)
}

/** The keeper's answer; `absent` if none listens; `leaving` if it hung up, as one that is stopping does. */
function knock(socket: Socket): Promise<KeeperAnswer | 'absent' | 'leaving'> {
  return new Promise((resolve) => {
    let received = ''
    socket.setEncoding('utf8').on('data', (chunk) => {
      received += chunk
      if (received.endsWith('\n')) resolve(JSON.parse(received) as KeeperAnswer)
    })
    socket.on('error', ({ code }: NodeJS.ErrnoException) =>
      resolve(code === 'ECONNREFUSED' || code === 'ENOENT' ? 'absent' : 'leaving'),
    )
    socket.on('close', () => resolve('leaving'))
  })
}

async function joinKeeper(
  job: KeeperJob,
  script: string,
): Promise<{ socket: Socket; port: number }> {
  let isStarting = false
  let crashes = 0
  for (
    const deadline = Date.now() + START_TIMEOUT_MS;
    Date.now() < deadline && crashes < 3;
    await sleep(25)
  ) {
    const socket = connect(job.address)
    const answer = await knock(socket)
    if (typeof answer === 'object' && 'port' in answer)
      return { socket: socket.unref(), port: answer.port }
    socket.destroy()
    if (typeof answer === 'object') throw new Error(answer.error)
    if (answer === 'leaving' || isStarting) continue
    if (process.platform !== 'linux' && process.platform !== 'win32')
      rmSync(job.address, { force: true })
    isStarting = true
    // Detached, so that Ctrl+C reaches the command and the keeper is left to stop the server in order.
    const keeper = spawn(process.execPath, [script], {
      detached: true,
      cwd: job.folder,
      stdio: ['pipe', 'ignore', 'ignore'],
      windowsHide: true,
      env: { ...process.env, NODE_OPTIONS: '' },
    })
    keeper
      .once('exit', (code) => {
        isStarting = false
        if (code !== 0) crashes++
      })
      .unref()
    keeper.stdin.on('error', () => {}).end(JSON.stringify(job))
  }
  throw new Error(`${script} did not answer`)
}

/** Starts the embedded PostgreSQL of a data folder, or shares the one that is running there. */
export async function useEmbeddedDatabase(
  dataFolder: string,
  programs: EmbeddedPrograms,
): Promise<EmbeddedDatabase> {
  try {
    const password = readOrCreatePassword(dataFolder)
    const folder = realpathSync(dataFolder)
    const job: KeeperJob = {
      folder,
      password,
      native: programs.native,
      address: keeperAddress(folder, password),
    }
    let isReleased = false
    let current: Promise<{ socket: Socket; port: number }>
    const hold = (): typeof current =>
      (current = joinKeeper(job, programs.keeper).then((joined) => {
        joined.socket.once('close', () => {
          if (!isReleased)
            hold().catch((error) =>
              log.error(
                `The embedded PostgreSQL stopped and could not be restarted: ${messageOf(error)}`,
              ),
            )
        })
        return joined
      }))
    const { port } = await hold()
    return {
      url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
      async release() {
        isReleased = true
        const { socket } = await current
        if (!socket.destroyed) await once(socket.ref().end(), 'close').catch(() => {})
      },
    }
  } catch (cause) {
    const remedy =
      (cause as NodeJS.ErrnoException).code === 'EACCES'
        ? 'Run as the user who owns that folder, or set'
        : 'To use a server of your own, set'
    throw new SetupError(
      `The embedded PostgreSQL in ${dataFolder} could not start: ${messageOf(cause)}. ${remedy} DATABASE_URL.`,
      { cause },
    )
  }
}
