import '../../runtime/server/graphile-install.ts'
import { defineCommand, renderUsage, runCommand, type ArgsDef, type CommandDef } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { own } from '../../runtime/schema/json.ts'
import { offerChoices, show } from '../../runtime/schema/wording.ts'

/** Each is loaded only when it runs. */
const COMMANDS: Record<string, () => Promise<CommandDef>> = {
  check: async () => (await import('./check.ts')).default as CommandDef,
  migrate: async () => (await import('./migrate.ts')).default as CommandDef,
  serve: async () => (await import('./serve.ts')).default as CommandDef,
}

const main = defineCommand({ meta: { name: 'stonecrop', description: 'Doctypes, their database and their API' }, subCommands: COMMANDS })

/** Citty passes over a flag that it does not know, so a mistyped --dry-run would migrate. */
function checkFlags(command: CommandDef, name: string, rawArgs: string[]): void {
  const flags = Object.entries(command.args as ArgsDef)
  const known = flags.flatMap(([flag, { type, default: isOn }]) => [`--${flag}`, ...type === 'boolean' && isOn ? [`--no-${flag}`] : []])
  for (let index = 0; index < rawArgs.length; index++) {
    const [flag = '', inlineValue] = rawArgs[index]!.split('=', 2)
    if (!known.includes(flag)) throw new SetupError(`stonecrop ${name} takes no ${show(flag)}.${offerChoices(flag, known)}`)
    const takesValue = flags.some(([candidate, { type }]) => `--${candidate}` === flag && type === 'string')
    if (takesValue && !(inlineValue ?? rawArgs[++index]?.replace(/^--.*/, ''))) throw new SetupError(`${flag} needs a value. See stonecrop ${name} --help.`)
  }
}

export async function runCli([name, ...rawArgs]: string[]): Promise<void> {
  if (name === undefined || name === '--help' || name === '-h') return console.log(await renderUsage(main))
  const command = await own(COMMANDS, name)?.()
  if (!command) throw new SetupError(`There is no command ${show(name)}.${offerChoices(name, Object.keys(COMMANDS))}`)
  if (rawArgs.includes('--help') || rawArgs.includes('-h')) return console.log(await renderUsage(command, main))
  checkFlags(command, name, rawArgs)
  await runCommand(command, { rawArgs })
}
