/** The executable loads this file before the rest, so it imports nothing. */

/**
 * By default, V8 lets garbage pile up for as long as the machine has room. It also concludes from
 * what it sees at start-up that the objects of each request will live long. Together these cost
 * over 100 MB, and a tenth of the time.
 */
export const HEAP_FLAGS = [
  '--max-semi-space-size=8',
  '--heap-growing-percent=30',
  '--no-allocation-site-pretenuring',
]
const LONG_RUNNING_COMMANDS = ['serve', 'import', 'export']

/**
 * Starts a long-running command again in the same process, because V8 takes these flags only at its
 * start. It does nothing if the user has chosen a size for the semi-space.
 */
export function restartWithHeapFlags(): void {
  const { execArgv, execPath, argv, env } = process
  const isLongRunning = LONG_RUNNING_COMMANDS.some((command) => command === argv[2])
  const hasChosenSize = /semi[-_]space/.test(`${execArgv} ${env.NODE_OPTIONS}`)
  // A restart would close the channel to a process manager, and the pipe behind a shell's `<(…)`.
  const hasOpenFiles =
    Boolean(process.send) || argv.some((arg) => /\/(?:dev|proc\/self)\/fd\//.test(arg))
  if (!isLongRunning || hasChosenSize || hasOpenFiles || process.platform === 'win32') return
  process.execve?.(execPath, [execPath, ...HEAP_FLAGS, ...execArgv, ...argv.slice(1)], env)
}
