import { existsSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import { defineCommand } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { AppFolder } from '../init/app-folder.ts'
import { addModule } from '../init/config.ts'
import { addPackage, findPackageManager } from '../init/dependency.ts'
import { FEATURE_NAMES, featureOf, FEATURES, type FeatureName } from '../init/features.ts'
import type { Choices } from '../init/prompts.ts'
import { filesIn, ignoreInGit, makeRoomForPages, type Places } from '../init/scaffolds.ts'
import { findNuxtConfig, readNuxtApp, readRepeated, usualDoctypeFolders } from './project.ts'

const FEATURE_ARGS = Object.fromEntries(
  FEATURE_NAMES.map((name) => [name, { type: 'boolean', description: FEATURES[name].description }]),
) as Record<FeatureName, { type: 'boolean'; description: string }>

function printOutcome(app: AppFolder, places: Places, manager: string): void {
  console.log(
    app.done.length > 0
      ? app.done.map((step) => `✓ ${step}`).join('\n')
      : 'Everything is in place already.',
  )
  if (app.todo.length > 0)
    console.log(`\nLeft for you:\n${app.todo.map((step) => `- ${step}`).join('\n')}`)
  const folder = relative(process.cwd(), app.root)
  const first =
    filesIn(places.doctypes).length > 0 ? '' : `put a JSON file in ${app.name(places.doctypes)}/, `
  console.log(
    `\nNext: ${first}run \`${manager} run dev\`${folder && ` in ${folder}`} and open the address that it prints.`,
  )
}

export default defineCommand({
  meta: { name: 'init', description: 'Add Stonecrop to a Nuxt app' },
  args: {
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
  },
  async run({ args, rawArgs }) {
    const app = new AppFolder(resolve(args.cwd ?? '.'))
    if (!existsSync(app.root)) throw new SetupError(`There is no folder ${app.root}. Check --cwd.`)
    const config = findNuxtConfig(app.root)
    if (!config)
      throw new SetupError(
        `There is no nuxt.config in ${app.root}. Run the command in a Nuxt app, or name one with --cwd. \`npm create nuxt\` makes a new one.`,
      )
    const usualSrcDir = existsSync(join(app.root, 'app')) ? join(app.root, 'app') : app.root
    const {
      srcDir = usualSrcDir,
      serverDir = join(app.root, 'server'),
      doctypeFolders = usualDoctypeFolders(app.root),
    } = await readNuxtApp(app.root)
    const places = {
      app: srcDir,
      server: serverDir,
      doctypes:
        doctypeFolders[0]!.find((folder) => existsSync(folder)) ?? doctypeFolders[0]!.at(-1)!,
    }

    const named = FEATURE_NAMES.filter((name) => args[name])
    const needsSamples = !args.database && filesIn(places.doctypes).length === 0
    const usual: Choices = {
      database: args.database,
      features:
        named.length > 0
          ? named
          : ['frontend', 'graphql', ...(needsSamples ? ['doctypes' as const] : [])],
    }
    const mayAsk = named.length === 0 && !args.yes && process.stdin.isTTY && process.stdout.isTTY
    const { features, database } = mayAsk
      ? await (await import('../init/prompts.ts')).askChoices(usual)
      : usual

    // What can fail comes before the first edit.
    const adopt = database ? await import('../init/adopt.ts') : undefined
    const tables = await adopt?.readDatabase(
      database!,
      args.schemas ? readRepeated(rawArgs, 'schemas') : ['public'],
    )
    const manager = await findPackageManager(app)
    await addPackage(app, manager, args.install)

    addModule(app, config)
    makeRoomForPages(app, places)
    ignoreInGit(app, '.data')
    adopt?.adoptDatabase(app, places, database!, tables!)
    for (const name of features) featureOf(name).scaffold?.(app, places, doctypeFolders)
    printOutcome(app, places, manager)
  },
})
