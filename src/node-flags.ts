/** The executable loads this file before the rest, so it imports nothing. */

/**
 * Left alone, V8 lets garbage pile up as far as the machine has room, and takes what it saw at start-up to mean that each request's objects live long.
 * That costs over 100 MB, and a tenth of the time.
 */
export const HEAP_FLAGS = [
  '--max-semi-space-size=8',
  '--heap-growing-percent=30',
  '--no-allocation-site-pretenuring',
]
const LONG_COMMANDS = ['serve', 'import', 'export']

/** Starts the command again in the same process, since V8 takes these only at its start. A size that the user has chosen stands. */
export function restartWithHeapFlags(): void {
  const { execArgv, execPath, argv, env } = process
  const isChosen = /semi[-_]space/.test(`${execArgv} ${env.NODE_OPTIONS}`)
  // These would be closed: a channel to a process manager, and a shell's `<(…)`.
  const hasOpenFiles =
    Boolean(process.send) || argv.some((arg) => /\/(?:dev|proc\/self)\/fd\//.test(arg))
  if (!LONG_COMMANDS.includes(argv[2]!) || isChosen || hasOpenFiles || process.platform === 'win32')
    return
  process.execve?.(execPath, [execPath, ...HEAP_FLAGS, ...execArgv, ...argv.slice(1)], env)
}
