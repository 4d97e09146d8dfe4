import { existsSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import { defineCommand, type ParsedArgs } from 'citty'
import { required } from '../../runtime/schema/assert.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { AppFolder } from '../init/app-folder.ts'
import { addModule } from '../init/config.ts'
import { addPackage, findPackageManager } from '../init/dependency.ts'
import { FEATURE_NAMES, featureOf, FEATURES, type FeatureName } from '../init/features.ts'
import type { Choices } from '../init/prompts.ts'
import { ensurePageOutlet, filesIn, ignoreInGit, type AppDirs } from '../init/scaffolds.ts'
import { readRepeated } from './flags.ts'
import { findNuxtConfig, readNuxtApp, usualDoctypeFolders } from './project.ts'

const FEATURE_ARGS = Object.fromEntries(
  FEATURE_NAMES.map((name) => [name, { type: 'boolean', description: FEATURES[name].description }]),
) as Record<FeatureName, { type: 'boolean'; description: string }>

const ARGS = {
  ...FEATURE_ARGS,
  database: {
    type: 'string',
    valueHint: 'url',
    description: 'Start from the tables of this PostgreSQL database',
  },
  schemas: { type: 'string', valueHint: 'a,b', description: 'Its schemas. Default: public' },
  yes: {
    type: 'boolean',
    alias: 'y',
    description:
      'Ask nothing. With no feature named: --frontend, --graphql, and --doctypes if the app has none',
  },
  cwd: { type: 'string', valueHint: 'dir', description: "The app's folder" },
  install: {
    type: 'boolean',
    default: true,
    description: 'Install the package',
    negativeDescription: 'Only print the command that installs it',
  },
} as const

type Args = ParsedArgs<typeof ARGS>

function requireNuxtConfig(root: string): string {
  if (!existsSync(root)) throw new SetupError(`There is no folder ${root}. Check --cwd.`)
  const configFile = findNuxtConfig(root)
  if (configFile) return configFile
  throw new SetupError(
    `There is no nuxt.config in ${root}. Run the command in a Nuxt app, or name one with --cwd. \`npm create nuxt\` makes a new one.`,
  )
}

/** Asks Nuxt for the app's folders, and falls back on the usual ones. */
async function resolveDirs(root: string): Promise<{ dirs: AppDirs; doctypeFolders: string[][] }> {
  const usualSrcDir = existsSync(join(root, 'app')) ? join(root, 'app') : root
  const {
    srcDir = usualSrcDir,
    serverDir = join(root, 'server'),
    doctypeFolders = usualDoctypeFolders(root),
  } = await readNuxtApp(root)

  const candidates = required(doctypeFolders[0], 'The app itself is the first of its layers')
  const doctypes = candidates.find((folder) => existsSync(folder)) ?? candidates.at(-1)!
  return { dirs: { app: srcDir, server: serverDir, doctypes }, doctypeFolders }
}

/** Takes the features that the flags name. If they name none, it asks where it can. */
async function resolveChoices(args: Args, dirs: AppDirs): Promise<Choices> {
  const { database } = args
  const named = FEATURE_NAMES.filter((name) => args[name])
  const needsSamples = !database && filesIn(dirs.doctypes).length === 0
  if (named.length > 0) return { database, features: named }

  const defaults: Choices = { database, features: ['frontend', 'graphql'] }
  if (needsSamples) defaults.features.push('doctypes')
  const mayAsk = !args.yes && process.stdin.isTTY && process.stdout.isTTY
  if (!mayAsk) return defaults

  const { askChoices } = await import('../init/prompts.ts')
  return askChoices(defaults)
}

function printOutcome(app: AppFolder, dirs: AppDirs, manager: string): void {
  if (app.done.length === 0) console.log('Everything is in place already.')
  for (const step of app.done) console.log(`✓ ${step}`)

  if (app.todo.length > 0) console.log('\nLeft for you:')
  for (const step of app.todo) console.log(`- ${step}`)

  const hasDoctypes = filesIn(dirs.doctypes).length > 0
  const firstStep = hasDoctypes ? '' : `put a JSON file in ${app.relativePath(dirs.doctypes)}/, `
  const folder = relative(process.cwd(), app.root)
  const where = folder ? ` in ${folder}` : ''
  console.log(
    `\nNext: ${firstStep}run \`${manager} run dev\`${where} and open the address that it prints.`,
  )
}

export default defineCommand({
  meta: { name: 'init', description: 'Add Stonecrop to a Nuxt app' },
  args: ARGS,
  async run({ args, rawArgs }) {
    const app = new AppFolder(resolve(args.cwd ?? '.'))
    const configFile = requireNuxtConfig(app.root)
    const { dirs, doctypeFolders } = await resolveDirs(app.root)
    const { features, database } = await resolveChoices(args, dirs)

    // The steps that can fail come before the first edit.
    let adoptDatabase: ((app: AppFolder, dirs: AppDirs) => void) | undefined
    if (database) {
      const { prepareAdoption } = await import('../init/adopt.ts')
      const schemas = args.schemas ? readRepeated(rawArgs, 'schemas') : ['public']
      adoptDatabase = await prepareAdoption(database, schemas)
    }
    const manager = await findPackageManager(app)
    await addPackage(app, manager, args.install)

    addModule(app, configFile)
    ensurePageOutlet(app, dirs)
    ignoreInGit(app, '.data')
    adoptDatabase?.(app, dirs)
    for (const name of features) featureOf(name).scaffold?.(app, dirs, doctypeFolders)
    printOutcome(app, dirs, manager)
  },
})
