/**
 * The process that keeps the embedded PostgreSQL running for as long as any command is connected to
 * it. A connection ends however its command does, even by SIGKILL, so no server is left behind.
 *
 * This file is run, not imported, and it is copied into builds by itself. So it may import only
 * from Node, and cannot be split.
 */
import { spawn, spawnSync, type ChildProcess, type SpawnOptions } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { createServer, type ListenOptions, type Server, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'

/** What the keeper reads from its standard input. */
export interface KeeperJob {
  /** The folder that holds the cluster, the log and the port. */
  folder: string
  /** The folder that holds PostgreSQL's bin, lib and share. */
  native: string
  /** Where commands connect. Only one process can listen there, so it also serves as the lock. */
  address: string
  password: string
}

/** What the keeper writes to each command that connects, as one line of JSON. */
export type KeeperAnswer = { port: number } | { error: string }

/** The id of the user and the group `nobody`. */
const NOBODY = 65534
/** A process id that is higher than any that a system gives out. */
const UNUSED_PID = '2147483647'
// Pick a port below the ephemeral range, so that an outgoing connection cannot take it while
// PostgreSQL restarts.
const MIN_PORT = 20_000
const FIRST_EPHEMERAL_PORT = 32_768
const MAX_PORT_ATTEMPTS = 8
const MAX_START_ATTEMPTS = 20
const START_RETRY_DELAY_MS = 250
const READY_POLL_MS = 20
/** The keeper stops if no command is connected after this long. */
const FIRST_COMMAND_TIMEOUT_MS = 10_000
/** The index of the line of postmaster.pid on which the server gives its status. */
const STATUS_LINE = 7
const INITDB_OPTIONS = [
  '--username=postgres',
  '--auth=scram-sha-256',
  '--encoding=UTF8',
  '--locale=C',
  '--locale-provider=icu',
  '--icu-locale=und',
]
const SERVER_OPTIONS = ['-c', 'listen_addresses=127.0.0.1', '-c', 'unix_socket_directories=']

const job = (await json(process.stdin)) as KeeperJob
const cluster = join(job.folder, 'postgres')
const lockFile = join(cluster, 'postmaster.pid')
const logFile = join(job.folder, 'postgres.log')
const isRoot = process.getuid?.() === 0
const existingCluster = fs.statSync(cluster, { throwIfNoEntry: false })
/** Postgres refuses to run as root, so root runs it as the cluster's owner, or else as nobody. */
const account = isRoot
  ? { uid: existingCluster?.uid || NOBODY, gid: existingCluster?.gid || NOBODY }
  : undefined

const commands = new Set<Socket>()
/** The folder that the programs run from: `job.native`, or a copy of it. */
let programsFolder = job.native
let isStopping = false

// Running PostgreSQL's programs

function programPath(name: string): string {
  return join(programsFolder, 'bin', name)
}

function spawnOptionsIn(cwd: string): SpawnOptions {
  const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C', TZ: 'UTC' }
  return { ...account, cwd, windowsHide: true, env }
}

/**
 * The option that names the data folder to a program that runs inside it. The account that root
 * uses may be unable to walk the folder's path, but a process can always reach its working folder.
 */
function dataFolderOption(folder: string): string[] {
  const path = isRoot && process.platform === 'linux' ? '/proc/self/cwd' : folder
  return ['-D', path]
}

function chownToAccount(path: string): void {
  if (account) fs.chownSync(path, account.uid, account.gid)
}

/** Packages cannot hold symbolic links, and the script that restores them may have been skipped. */
function restoreLinks(): void {
  const manifest = join(programsFolder, 'pg-symlinks.json')
  if (!fs.existsSync(manifest)) return
  const links = JSON.parse(fs.readFileSync(manifest, 'utf8')) as {
    source: string
    target: string
  }[]
  const resolve = (path: string): string => join(programsFolder, path.replace(/^native./, ''))
  for (const { source, target } of links) {
    if (!fs.existsSync(resolve(target))) fs.linkSync(resolve(source), resolve(target))
  }
}

function makeAccessibleToAll(path: string): void {
  const stats = fs.lstatSync(path)
  if (stats.isSymbolicLink()) return
  fs.chmodSync(path, 0o755)
  if (!stats.isDirectory()) return
  for (const name of fs.readdirSync(path)) makeAccessibleToAll(join(path, name))
}

/** Copies the programs into a new folder, which is removed when the keeper exits. */
function copyPrograms(parent: string): string {
  const copy = fs.mkdtempSync(join(parent, 'stonecrop-postgres-'))
  process.once('exit', () => fs.rmSync(copy, { recursive: true, force: true }))
  fs.cpSync(job.native, copy, { recursive: true, verbatimSymlinks: true })
  makeAccessibleToAll(copy)
  return copy
}

/**
 * Makes sure that the programs run. If they cannot run where they are installed, a copy is used, so
 * that the permissions of the user's own files stay as they are.
 */
function preparePrograms(): void {
  for (const copyParent of [undefined, tmpdir(), '/tmp', '/var/tmp']) {
    try {
      if (copyParent) programsFolder = copyPrograms(copyParent)
      restoreLinks()
      const trial = spawnSync(programPath('initdb'), ['--version'], spawnOptionsIn('/'))
      if (trial.status === 0) return
    } catch {
      // This folder is read-only or absent, but the next one may work.
    }
  }
  throw new Error(`its programs in ${job.native} do not run on this machine`)
}

// The cluster

/** Builds the cluster under another name first, so that a kill cannot leave half of one. */
function createCluster(): void {
  const draft = `${cluster}.new`
  fs.rmSync(draft, { recursive: true, force: true })
  fs.mkdirSync(draft, { mode: 0o700 })
  chownToAccount(draft)

  const passwordFolder = fs.mkdtempSync(join(isRoot ? '/tmp' : tmpdir(), 'stonecrop-'))
  const passwordFile = join(passwordFolder, 'password')
  fs.writeFileSync(passwordFile, job.password, { mode: 0o600 })
  chownToAccount(passwordFile)
  chownToAccount(passwordFolder)

  const options = [...dataFolderOption(draft), `--pwfile=${passwordFile}`, ...INITDB_OPTIONS]
  const result = spawnSync(programPath('initdb'), options, spawnOptionsIn(draft))
  fs.rmSync(passwordFolder, { recursive: true })
  if (result.status !== 0) {
    throw new Error(`initdb failed: ${result.error?.message ?? String(result.stderr).trim()}`)
  }
  fs.renameSync(draft, cluster)
}

function prepareCluster(): void {
  if (!existingCluster) createCluster()
  // A cluster that root has copied or restored belongs to root, and Postgres could not read it.
  if (isRoot && existingCluster?.uid === 0) {
    const paths = fs.readdirSync(cluster, { recursive: true, encoding: 'utf8' })
    chownToAccount(cluster)
    for (const path of paths) chownToAccount(join(cluster, path))
  }
  fs.chmodSync(cluster, 0o700)
}

// The server

function readLockFile(): string[] {
  return fs.existsSync(lockFile) ? fs.readFileSync(lockFile, 'utf8').split('\n') : []
}

function stopServer(): void {
  const options = ['stop', ...dataFolderOption(cluster), '--mode=fast']
  spawnSync(programPath('pg_ctl'), options, spawnOptionsIn(cluster))
}

/** Takes the process id and the data folder that the lock file gives. */
function runsOnOurCluster(pid: string, folder = ''): boolean {
  if (process.platform !== 'linux') {
    return fs.existsSync(folder) && fs.realpathSync(folder) === fs.realpathSync(cluster)
  }
  try {
    // The state that follows the program's name is Z for a zombie.
    const isLivePostgres = /\(postgres\) [^Z]/.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
    if (!isLivePostgres) return false
    const sameFolder = spawnSync('test', [`/proc/${pid}/cwd`, '-ef', '.'], spawnOptionsIn(cluster))
    return sameFolder.status === 0
  } catch {
    return false
  }
}

/**
 * Handles a lock file that was left behind. If it names a server that has lost its keeper, that is
 * stopped. But by now its id may be another process's, and in a copied folder it names the server
 * of the original. Then the id is replaced, so that Postgres sees the lock as stale.
 */
function clearFormerServer(): void {
  const [pid, folder, ...otherLines] = readLockFile()
  if (!pid) return
  if (runsOnOurCluster(pid, folder)) stopServer()
  else fs.writeFileSync(lockFile, [UNUSED_PID, folder, ...otherLines].join('\n'))
}

async function tryListen(server: Server, options: ListenOptions): Promise<boolean> {
  server.listen(options)
  try {
    await once(server, 'listening')
    return true
  } catch {
    return false
  }
}

/**
 * Takes the port of the last run if it is free, so that connections find a restarted server again.
 */
async function choosePort(): Promise<number> {
  const portFile = join(job.folder, 'port')
  const lastPort = fs.existsSync(portFile) ? Number(fs.readFileSync(portFile, 'utf8')) : undefined
  const probe = createServer()
  for (let attempt = 0; attempt < MAX_PORT_ATTEMPTS; attempt++) {
    const port = attempt === 0 && lastPort ? lastPort : randomInt(MIN_PORT, FIRST_EPHEMERAL_PORT)
    if (!(await tryListen(probe, { port, host: '127.0.0.1' }))) continue
    probe.close()
    await once(probe, 'close')
    fs.writeFileSync(portFile, String(port))
    return port
  }
  throw new Error('no port of 127.0.0.1 can be opened')
}

function spawnServer(port: number): ChildProcess {
  const output = fs.openSync(logFile, 'w', 0o600)
  const options = [...dataFolderOption(cluster), '-p', String(port), ...SERVER_OPTIONS]
  return spawn(programPath('postgres'), options, {
    ...spawnOptionsIn(cluster),
    stdio: ['ignore', output, output],
  })
}

function isRunning(server: ChildProcess): boolean {
  return server.exitCode === null && server.signalCode === null
}

function isReady(server: ChildProcess): boolean {
  const lines = readLockFile()
  return lines[0] === String(server.pid) && lines[STATUS_LINE]?.trim() === 'ready'
}

/** If the server dies, so does the keeper. The commands notice that, and start another keeper. */
function exitUnlessStopping(): void {
  if (!isStopping) process.exit(1)
}

async function startServer(): Promise<KeeperAnswer> {
  preparePrograms()
  prepareCluster()
  clearFormerServer()
  const port = await choosePort()

  for (let attempt = 0; attempt < MAX_START_ATTEMPTS; attempt++) {
    const server = spawnServer(port)
    while (isRunning(server) && !isReady(server)) await sleep(READY_POLL_MS)
    if (isReady(server)) {
      server.once('exit', exitUnlessStopping)
      return { port }
    }
    // The children of a killed server hold its shared memory for a moment, and a new server refuses
    // to start meanwhile. No other failure is worth a second try.
    if (!fs.readFileSync(logFile, 'utf8').includes('pre-existing shared memory')) break
    await sleep(START_RETRY_DELAY_MS)
  }
  const logLines = fs.readFileSync(logFile, 'utf8').trim().split('\n')
  throw new Error(logLines.slice(-3).join(' '))
}

// The commands

async function stop(): Promise<void> {
  isStopping = true
  const hasStarted = 'port' in (await answer)
  if (hasStarted) stopServer()
  process.exit(0)
}

async function stopIfUnused(): Promise<void> {
  if (commands.size === 0 && !isStopping) await stop()
}

async function removeCommand(command: Socket): Promise<void> {
  commands.delete(command)
  // The socket of the last command stays open, which keeps it waiting until the server has stopped.
  if (commands.size > 0) command.destroy()
  else await stopIfUnused()
}

async function acceptCommand(command: Socket): Promise<void> {
  if (isStopping) {
    command.destroy()
    return
  }
  commands.add(command)
  command.resume()
  command.on('end', () => removeCommand(command))
  command.on('error', () => removeCommand(command))
  command.write(`${JSON.stringify(await answer)}\n`)
}

const listener = createServer({ allowHalfOpen: true }, acceptCommand)
const isOnlyKeeper = await tryListen(listener, { path: job.address })
if (!isOnlyKeeper) process.exit(0)

const answer = startServer().catch((error: Error): KeeperAnswer => ({ error: error.message }))
setTimeout(stopIfUnused, FIRST_COMMAND_TIMEOUT_MS)
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, stop)
