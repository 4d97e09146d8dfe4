import { parseArgs } from 'node:util'

/** Every value of a flag that may be repeated. Citty keeps only the last. */
export function readAll(rawArgs: string[], flag: string): string[] {
  const { values } = parseArgs({
    args: rawArgs,
    options: { [flag]: { type: 'string', multiple: true } },
    strict: false,
  })
  return [values[flag] ?? []].flat().map(String)
}

/** For a flag that may be repeated, or be a list with commas. */
export function readRepeated(rawArgs: string[], flag: string): string[] {
  return readAll(rawArgs, flag)
    .flatMap((names) => names.split(','))
    .map((name) => name.trim())
    .filter((name) => name !== '')
}
