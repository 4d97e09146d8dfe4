/**
 * The process that keeps the embedded PostgreSQL running for as long as any command is connected to it.
 * A connection ends however its command does, even by SIGKILL, so no server is left behind.
 *
 * This file is run, not imported, and is copied into builds: it may import only from Node.
 */
import { spawn, spawnSync, type SpawnOptions } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { createServer, type Server, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'

export interface KeeperJob {
  /** The folder that holds the cluster, the log and the port. */
  folder: string
  /** The folder that holds PostgreSQL's bin, lib and share. */
  native: string
  /** Where commands connect. Only one process can listen there, which makes it the lock. */
  address: string
  password: string
}

export type KeeperAnswer = { port: number } | { error: string }

const NOBODY = 65534
/** Below those that the system gives to outgoing connections, one of which could take ours during a restart. */
const PORTS = [20_000, 32_768] as const
const FIRST_COMMAND_MS = 10_000
const INITDB_OPTIONS = [
  '--username=postgres',
  '--auth=scram-sha-256',
  '--encoding=UTF8',
  '--locale=C',
  '--locale-provider=icu',
  '--icu-locale=und',
]

const job = (await json(process.stdin)) as KeeperJob
const cluster = join(job.folder, 'postgres')
const logFile = join(job.folder, 'postgres.log')
const commands = new Set<Socket>()
const isRoot = process.getuid?.() === 0
let native = job.native
let isStopping = false

/** Postgres refuses root, so root runs it as the owner of the cluster, or else as nobody. */
const owner = fs.statSync(cluster, { throwIfNoEntry: false })
const account = isRoot ? { uid: owner?.uid || NOBODY, gid: owner?.gid || NOBODY } : undefined

/** That account may be unable to walk the path to the cluster, but a process always reaches its own working folder. */
const pathFromInside = (folder: string): string =>
  isRoot && process.platform === 'linux' ? '/proc/self/cwd' : folder
const program = (name: string): string => join(native, 'bin', name)
const inside = (cwd: string): SpawnOptions => ({
  ...account,
  cwd,
  windowsHide: true,
  env: { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C', TZ: 'UTC' },
})
const canRun = (): boolean => spawnSync(program('initdb'), ['--version'], inside('/')).status === 0

/** Packages cannot hold symbolic links, and the script that restores them may have been skipped. */
function restoreLinks(): void {
  const manifest = join(native, 'pg-symlinks.json')
  const links = fs.existsSync(manifest)
    ? (JSON.parse(fs.readFileSync(manifest, 'utf8')) as { source: string; target: string }[])
    : []
  for (const [source, target] of links.map((link) =>
    [link.source, link.target].map((path) => join(native, path.replace(/^native./, ''))),
  )) {
    if (!fs.existsSync(target!)) fs.linkSync(source!, target!)
  }
}

function openUp(path: string): void {
  if (fs.lstatSync(path).isSymbolicLink()) return
  fs.chmodSync(path, 0o755)
  if (fs.statSync(path).isDirectory())
    fs.readdirSync(path).forEach((name) => openUp(join(path, name)))
}

/** Where the programs cannot run as installed, a copy runs instead, so that the user's own permissions stay as they are. */
function preparePrograms(): void {
  for (const parent of [undefined, tmpdir(), '/tmp', '/var/tmp']) {
    try {
      if (parent) {
        const copy = (native = fs.mkdtempSync(join(parent, 'stonecrop-postgres-')))
        process.once('exit', () => fs.rmSync(copy, { recursive: true, force: true }))
        fs.cpSync(job.native, copy, { recursive: true, verbatimSymlinks: true })
        openUp(copy)
      }
      restoreLinks()
      if (canRun()) return
    } catch {
      // This place is read-only or absent; the next may do.
    }
  }
  throw new Error(`its programs in ${job.native} do not run on this machine`)
}

function handOver(path: string): void {
  if (account) fs.chownSync(path, account.uid, account.gid)
}

/** Built under another name, so that a kill halfway leaves no half cluster. */
function createCluster(): void {
  const draft = `${cluster}.new`
  fs.rmSync(draft, { recursive: true, force: true })
  fs.mkdirSync(draft, { mode: 0o700 })
  handOver(draft)
  const passwordFile = join(
    fs.mkdtempSync(join(isRoot ? '/tmp' : tmpdir(), 'stonecrop-')),
    'password',
  )
  fs.writeFileSync(passwordFile, job.password, { mode: 0o600 })
  for (const path of [passwordFile, dirname(passwordFile)]) handOver(path)
  const result = spawnSync(
    program('initdb'),
    ['-D', pathFromInside(draft), `--pwfile=${passwordFile}`, ...INITDB_OPTIONS],
    inside(draft),
  )
  fs.rmSync(dirname(passwordFile), { recursive: true })
  if (result.status !== 0)
    throw new Error(`initdb failed: ${result.error?.message ?? String(result.stderr).trim()}`)
  fs.renameSync(draft, cluster)
}

const readLockFile = (): string[] =>
  fs.existsSync(join(cluster, 'postmaster.pid'))
    ? fs.readFileSync(join(cluster, 'postmaster.pid'), 'utf8').split('\n')
    : []
const stopServer = (): unknown =>
  spawnSync(
    program('pg_ctl'),
    ['stop', '-D', pathFromInside(cluster), '--mode=fast'],
    inside(cluster),
  )

function runsOnOurCluster(pid: string, folder: string | undefined): boolean {
  if (process.platform !== 'linux')
    return fs.existsSync(folder ?? '') && fs.realpathSync(folder!) === fs.realpathSync(cluster)
  try {
    return (
      /\(postgres\) [^Z]/.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8')) &&
      spawnSync('test', [`/proc/${pid}/cwd`, '-ef', '.'], inside(cluster)).status === 0
    )
  } catch {
    return false
  }
}

/** The lock file may name a server that has lost its keeper, some other process by now, or in a copy the server of the original. */
function clearFormerServer(): void {
  const [pid, folder, ...rest] = readLockFile()
  if (!pid) return
  if (runsOnOurCluster(pid, folder)) stopServer()
  else fs.writeFileSync(join(cluster, 'postmaster.pid'), ['2147483647', folder, ...rest].join('\n'))
}

async function listen(server: Server, options: object): Promise<boolean> {
  return once(server.listen(options), 'listening').then(
    () => true,
    () => false,
  )
}

/** The port of the last run if it is free, so that connections find a restarted server again. */
async function choosePort(): Promise<number> {
  const portFile = join(job.folder, 'port')
  const probe = createServer()
  const anyPort = (): number => randomInt(...PORTS)
  let port = (fs.existsSync(portFile) && Number(fs.readFileSync(portFile, 'utf8'))) || anyPort()
  for (let attempt = 0; !(await listen(probe, { port, host: '127.0.0.1' })); port = anyPort()) {
    if (++attempt === 8) throw new Error('no port of 127.0.0.1 can be opened')
  }
  await once(probe.close(), 'close')
  fs.writeFileSync(portFile, String(port))
  return port
}

async function startServer(): Promise<KeeperAnswer> {
  preparePrograms()
  if (!owner) createCluster()
  // A cluster that root copied or restored belongs to root.
  if (isRoot && owner?.uid === 0)
    ['.', ...fs.readdirSync(cluster, { recursive: true, encoding: 'utf8' })].forEach((path) =>
      handOver(join(cluster, path)),
    )
  fs.chmodSync(cluster, 0o700)
  clearFormerServer()
  const port = await choosePort()
  // The children of a killed server hold its memory for a moment, during which a new one refuses to start.
  for (let attempt = 0; attempt < 20; attempt++) {
    const output = fs.openSync(logFile, 'w', 0o600)
    const settings = [
      '-p',
      String(port),
      '-c',
      'listen_addresses=127.0.0.1',
      '-c',
      'unix_socket_directories=',
    ]
    const server = spawn(program('postgres'), ['-D', pathFromInside(cluster), ...settings], {
      ...inside(cluster),
      stdio: ['ignore', output, output],
    })
    const isReady = (): boolean =>
      readLockFile()[0] === String(server.pid) && readLockFile()[7]?.trim() === 'ready'
    while (server.exitCode === null && server.signalCode === null && !isReady()) await sleep(20)
    if (isReady()) {
      // The commands notice that their keeper is gone, and start another.
      server.once('exit', () => isStopping || process.exit(1))
      return { port }
    }
    if (!/pre-existing shared memory/.test(fs.readFileSync(logFile, 'utf8'))) break
    await sleep(250)
  }
  throw new Error(fs.readFileSync(logFile, 'utf8').trim().split('\n').slice(-3).join(' '))
}

async function stop(): Promise<void> {
  isStopping = true
  if ('port' in (await answer)) stopServer()
  process.exit(0)
}

function leave(command: Socket): void {
  commands.delete(command)
  // The last command is kept waiting until the server has stopped.
  if (commands.size > 0) command.destroy()
  else if (!isStopping) void stop()
}

const door = createServer({ allowHalfOpen: true }, (command) => {
  if (isStopping) return void command.destroy()
  commands.add(command)
  command
    .resume()
    .on('end', () => leave(command))
    .on('error', () => leave(command))
  void answer.then((result) => command.write(`${JSON.stringify(result)}\n`))
})
if (!(await listen(door, { path: job.address }))) process.exit(0)

const answer = startServer().catch((error: Error): KeeperAnswer => ({ error: error.message }))
setTimeout(() => commands.size === 0 && !isStopping && void stop(), FIRST_COMMAND_MS)
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => void stop())
