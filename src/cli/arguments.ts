import type { ArgDef, ArgsDef } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { offerChoices, show } from '../../runtime/schema/wording.ts'

/** Lists the ways to write a flag, such as `--output` and `-o`. */
function spellingsOf(name: string, definition: ArgDef): string[] {
  const spellings = [`--${name}`]
  if ('alias' in definition) spellings.push(`-${definition.alias}`)
  if (definition.type === 'boolean' && definition.default) spellings.push(`--no-${name}`)
  return spellings
}

/**
 * Refuses an unknown flag, a flag that lacks its value, and too few or too many positional
 * arguments. Citty ignores a flag that it does not know, so a mistyped --dry-run would migrate.
 *
 * @param command the name that messages use, such as `stonecrop migrate`
 */
export function assertValidArguments(
  definitions: ArgsDef,
  command: string,
  rawArgs: readonly string[],
): void {
  const missingPositionals: string[] = []
  const knownFlags: string[] = []
  const flagsWithValue: string[] = []
  for (const [name, definition] of Object.entries(definitions)) {
    if (definition.type === 'positional') missingPositionals.push(name)
    else knownFlags.push(...spellingsOf(name, definition))
    if (definition.type === 'string') flagsWithValue.push(...spellingsOf(name, definition))
  }

  for (let index = 0; index < rawArgs.length; index++) {
    const [word = '', inlineValue] = rawArgs[index]!.split('=', 2)
    const isPositional = word === '-' || !word.startsWith('-')
    if (isPositional && missingPositionals.length > 0) {
      missingPositionals.shift()
      continue
    }
    if (!knownFlags.includes(word))
      throw new SetupError(`${command} takes no ${show(word)}.${offerChoices(word, knownFlags)}`)
    if (!flagsWithValue.includes(word)) continue

    let value = inlineValue
    if (value === undefined) {
      index++
      // The next flag does not count as this one's value.
      value = rawArgs[index]?.replace(/^--.*/, '')
    }
    if (!value) throw new SetupError(`${word} needs a value. See ${command} --help.`)
  }

  const [missing] = missingPositionals
  if (missing)
    throw new SetupError(`${command} needs ${missing.toUpperCase()}. See ${command} --help.`)
}
