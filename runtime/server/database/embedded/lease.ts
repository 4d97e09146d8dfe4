/**
 * A command's side of the keeper: an open socket to it is a lease that keeps PostgreSQL running.
 */
import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { connect, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf } from '../../../schema/errors.ts'
import { log } from '../../log.ts'
import type { KeeperAnswer, KeeperJob } from './keeper.ts'

const START_TIMEOUT_MS = 120_000
const RETRY_DELAY_MS = 25
const MAX_KEEPER_CRASHES = 3

export interface Lease {
  /** The port of PostgreSQL. */
  port: number
  release: () => Promise<void>
}

interface KeeperConnection {
  socket: Socket
  port: number
}

/** Gives `absent` if no keeper listens, and `stopping` if it hangs up without an answer. */
function readAnswer(socket: Socket): Promise<KeeperAnswer | 'absent' | 'stopping'> {
  return new Promise((resolve) => {
    let received = ''
    socket.setEncoding('utf8')
    socket.on('data', (chunk) => {
      received += chunk
      if (received.endsWith('\n')) resolve(JSON.parse(received) as KeeperAnswer)
    })
    socket.on('error', ({ code }: NodeJS.ErrnoException) => {
      const isAbsent = code === 'ECONNREFUSED' || code === 'ENOENT'
      resolve(isAbsent ? 'absent' : 'stopping')
    })
    socket.on('close', () => resolve('stopping'))
  })
}

function spawnKeeper(job: KeeperJob, script: string): ChildProcess {
  // Where the address is a file, a keeper that was killed has left it behind.
  const isAddressAFile = process.platform !== 'linux' && process.platform !== 'win32'
  if (isAddressAFile) rmSync(job.address, { force: true })

  // The keeper is detached so that Ctrl+C reaches only the command, and the keeper lives to stop
  // the server cleanly.
  const keeper = spawn(process.execPath, [script], {
    detached: true,
    cwd: job.folder,
    stdio: ['pipe', 'ignore', 'ignore'],
    windowsHide: true,
    env: { ...process.env, NODE_OPTIONS: '' },
  })
  keeper.unref()
  keeper.stdin.on('error', () => {})
  keeper.stdin.end(JSON.stringify(job))
  return keeper
}

/** Connects to the keeper of a folder, and starts one if none is running. */
async function connectToKeeper(job: KeeperJob, script: string): Promise<KeeperConnection> {
  const deadline = Date.now() + START_TIMEOUT_MS
  let isOwnKeeperRunning = false
  let crashes = 0
  while (Date.now() < deadline && crashes < MAX_KEEPER_CRASHES) {
    const socket = connect(job.address)
    const answer = await readAnswer(socket)
    if (typeof answer === 'object' && 'port' in answer) {
      socket.unref()
      return { socket, port: answer.port }
    }
    socket.destroy()
    if (typeof answer === 'object') throw new Error(answer.error)

    if (answer === 'absent' && !isOwnKeeperRunning) {
      isOwnKeeperRunning = true
      spawnKeeper(job, script).once('exit', (code) => {
        isOwnKeeperRunning = false
        if (code !== 0) crashes++
      })
    }
    await sleep(RETRY_DELAY_MS)
  }
  throw new Error(`${script} did not answer`)
}

/**
 * Holds a connection to the keeper until it is released. If the keeper dies, another is started.
 */
export async function acquireLease(job: KeeperJob, script: string): Promise<Lease> {
  let isReleased = false
  let connecting = connectAndWatch()

  async function connectAndWatch(): Promise<KeeperConnection> {
    const connection = await connectToKeeper(job, script)
    connection.socket.once('close', reconnect)
    return connection
  }

  function reconnect(): void {
    if (isReleased) return
    connecting = connectAndWatch()
    connecting.catch((error: unknown) => {
      log.error(`The embedded PostgreSQL stopped and could not be restarted: ${messageOf(error)}`)
    })
  }

  async function release(): Promise<void> {
    isReleased = true
    const { socket } = await connecting
    if (socket.destroyed) return
    // The process must now stay alive until the keeper hangs up.
    socket.ref()
    socket.end()
    await once(socket, 'close').catch(() => {})
  }

  const { port } = await connecting
  return { port, release }
}
