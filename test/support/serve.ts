import { callerOf } from './api.ts'
import { tempFolder } from './files.ts'
import { startCli } from './processes.ts'

export const projectOf = (doctypes, files) =>
  tempFolder({
    ...Object.fromEntries(doctypes.map((data) => [`doctypes/${data.name}.json`, data])),
    ...files,
  })

/** `stonecrop serve` in a process of its own, with a caller of its API. Use it with `await using`, or call `stop`. */
export async function serve(cwd, env, flags = ['--no-auth']) {
  const server = startCli(['serve', ...flags], { cwd, env: { PORT: 0, ...env } })
  const [, url] = await server.waitFor(/at (http:\S+)\n/)
  return { ...server, ...callerOf(url) }
}
