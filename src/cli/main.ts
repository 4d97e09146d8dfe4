import '../../runtime/server/graphile-install.ts'
import { defineCommand, renderUsage, runCommand, type ArgsDef, type CommandDef } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { own } from '../../runtime/schema/json.ts'
import { offerChoices, show } from '../../runtime/schema/wording.ts'
import { assertValidArguments } from './arguments.ts'

type SubCommands = Record<string, CommandDef | (() => Promise<CommandDef>)>

/** A command is loaded only when it runs. */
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

const isHelpFlag = (arg: string): boolean => arg === '--help' || arg === '-h'

async function printUsage(command: CommandDef, name: string): Promise<void> {
  console.log(await renderUsage({ ...command, meta: { ...command.meta, name } }))
}

async function loadSubCommand(subCommands: SubCommands, name: string): Promise<CommandDef> {
  const command = own(subCommands, name)
  if (!command)
    throw new SetupError(
      `There is no command ${show(name)}.${offerChoices(name, Object.keys(subCommands))}`,
    )
  return typeof command === 'function' ? command() : command
}

/**
 * Follows the arguments down to a command, and runs it.
 *
 * @param name the words that have led to `command`, such as `stonecrop user`
 */
export async function runCli(
  rawArgs: string[],
  command: CommandDef = main,
  name = 'stonecrop',
): Promise<void> {
  const subCommands = command.subCommands as SubCommands | undefined
  if (subCommands) {
    const [word, ...rest] = rawArgs
    if (word === undefined || isHelpFlag(word)) return printUsage(command, name)
    const subCommand = await loadSubCommand(subCommands, word)
    return runCli(rest, subCommand, `${name} ${word}`)
  }
  if (rawArgs.some(isHelpFlag)) return printUsage(command, name)
  assertValidArguments(command.args as ArgsDef, name, rawArgs)
  await runCommand(command, { rawArgs })
}
