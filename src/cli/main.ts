import '../../runtime/server/graphile-install.ts'
import { defineCommand, renderUsage, runCommand, type ArgsDef, type CommandDef } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { own } from '../../runtime/schema/json.ts'
import { offerChoices, show } from '../../runtime/schema/wording.ts'

/** Each is loaded only when it runs. */
const COMMANDS: Record<string, () => Promise<CommandDef>> = {
  init: async () => (await import('./init.ts')).default as CommandDef,
  check: async () => (await import('./check.ts')).default as CommandDef,
  migrate: async () => (await import('./migrate.ts')).default as CommandDef,
  serve: async () => (await import('./serve.ts')).default as CommandDef,
  generate: async () => (await import('./generate.ts')).default as CommandDef,
  import: async () => (await import('./import.ts')).default as CommandDef,
  export: async () => (await import('./export.ts')).default as CommandDef,
  schema: async () => (await import('./schema.ts')).default as CommandDef,
  sdk: async () => (await import('./sdk.ts')).default as CommandDef,
  user: async () => (await import('./user.ts')).default as CommandDef,
}

const main = defineCommand({
  meta: { name: 'stonecrop', description: 'Doctypes, their database and their API' },
  subCommands: COMMANDS,
})

/** Citty passes over a flag that it does not know, so a mistyped --dry-run would migrate. */
function checkArguments(command: CommandDef, name: string, rawArgs: string[]): void {
  const { positional = [], flags = [] } = Object.groupBy(
    Object.entries(command.args as ArgsDef),
    ([, { type }]) => (type === 'positional' ? 'positional' : 'flags'),
  )
  const spellingsOf = ([flag, definition]: (typeof flags)[number]): string[] => [
    `--${flag}`,
    ...('alias' in definition ? [`-${definition.alias}`] : []),
    ...(definition.type === 'boolean' && definition.default ? [`--no-${flag}`] : []),
  ]
  const known = flags.flatMap(spellingsOf)
  for (let index = 0; index < rawArgs.length; index++) {
    const [flag = '', inlineValue] = rawArgs[index]!.split('=', 2)
    if ((flag === '-' || !flag.startsWith('-')) && positional.shift()) continue
    if (!known.includes(flag))
      throw new SetupError(`${name} takes no ${show(flag)}.${offerChoices(flag, known)}`)
    const takesValue = flags.some(
      (entry) => spellingsOf(entry).includes(flag) && entry[1].type === 'string',
    )
    if (takesValue && !(inlineValue ?? rawArgs[++index]?.replace(/^--.*/, '')))
      throw new SetupError(`${flag} needs a value. See ${name} --help.`)
  }
  if (positional[0])
    throw new SetupError(`${name} needs ${positional[0][0].toUpperCase()}. See ${name} --help.`)
}

export async function runCli(
  rawArgs: string[],
  command: CommandDef = main,
  name = 'stonecrop',
): Promise<void> {
  const [word, ...rest] = rawArgs
  const subCommands = command.subCommands as
    Record<string, CommandDef | (() => Promise<CommandDef>)> | undefined
  const wantsHelp = subCommands
    ? [undefined, '--help', '-h'].includes(word)
    : rawArgs.includes('--help') || rawArgs.includes('-h')
  if (wantsHelp)
    return console.log(await renderUsage({ ...command, meta: { ...command.meta, name } }))
  if (!subCommands) {
    checkArguments(command, name, rawArgs)
    return void (await runCommand(command, { rawArgs }))
  }
  const found = own(subCommands, word!)
  if (!found)
    throw new SetupError(
      `There is no command ${show(word)}.${offerChoices(word!, Object.keys(subCommands))}`,
    )
  await runCli(rest, typeof found === 'function' ? await found() : found, `${name} ${word}`)
}
