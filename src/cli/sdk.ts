import { once } from 'node:events'
import { dirname, resolve, sep } from 'node:path'
import { watch } from 'chokidar'
import { defineCommand } from 'citty'
import { buildSchema, type GraphQLSchema } from 'graphql'
import { SetupError } from '../../runtime/schema/errors.ts'
import { DEFAULT_DOCUMENTS, findDocumentFiles } from '../codegen/document-files.ts'
import { requireDocumentFiles, writeSdk } from '../codegen/sdk/generate.ts'
import { debounce } from '../debounce.ts'
import { readSdl } from '../generate/graphql-sources.ts'
import { databaseArg, doctypesArg, resolveProject, type Project } from './project.ts'

const ARGS = {
  output: { type: 'string', alias: 'o', valueHint: 'dir', description: 'The folder to write to' },
  schema: {
    type: 'string',
    alias: 's',
    valueHint: 'file',
    description: 'An SDL file. Default: the schema of this app',
  },
  operations: {
    type: 'string',
    alias: 'd',
    valueHint: 'glob',
    description:
      'The documents, each operation of which becomes a function. Default: those of this app',
  },
  watch: { type: 'boolean', description: 'Write it again whenever a source changes' },
  filters: {
    type: 'boolean',
    default: true,
    description: 'Write filters.ts',
    negativeDescription: 'Leave out filters.ts',
  },
  manifest: {
    type: 'boolean',
    default: true,
    description: 'Write manifest.json',
    negativeDescription: 'Leave out manifest.json',
  },
  depth: {
    type: 'string',
    default: '2',
    description: 'How many objects down the selection map of a root field goes',
  },
  ...doctypesArg,
  ...databaseArg,
} as const

const UNWATCHED_FOLDER = /[\\/](?:node_modules|\.git|\.data|\.nuxt|\.output)$/
const GRAPHQL_FILE = /\.(?:gql|graphqls?)$/

/** The schema comes either from an SDL file or from the app in the working folder. */
type SchemaSource =
  { sdlFile: string; project?: undefined } | { sdlFile?: undefined; project: Project }

async function loadSchema({ sdlFile, project }: SchemaSource): Promise<GraphQLSchema> {
  if (!project) return readSdl(sdlFile)
  const { printProjectSchema } = await import('./project-schema.ts')
  return buildSchema(await printProjectSchema(project))
}

function findDocuments({ project }: SchemaSource, glob: string | undefined): string[] {
  if (glob) return requireDocumentFiles([glob])
  if (!project) return []
  return findDocumentFiles(project.graphql?.documents ?? DEFAULT_DOCUMENTS, project.rootDir)
}

/** Returns the folder below which all matches of a glob lie. */
function baseFolderOf(glob: string): string {
  const fixedStart = glob.replace(/[*?[{][^]*/, '')
  // The added letter keeps `dirname` from dropping the last folder of a path that ends in a slash.
  return dirname(`${fixedStart}x`)
}

/**
 * Generates now and after each change of an input, until the command is interrupted.
 * A run that fails is reported, and the last SDK stays.
 */
async function generateOnChanges(
  { sdlFile, project }: SchemaSource,
  glob: string | undefined,
  generate: () => Promise<void>,
): Promise<void> {
  const doctypeFolders = project?.doctypeFolders.flat() ?? []
  const paths: string[] = []
  if (sdlFile !== undefined) paths.push(sdlFile)
  if (glob) paths.push(baseFolderOf(glob))
  else if (project) paths.push('.')
  paths.push(...doctypeFolders)

  const isInput = (path: string): boolean =>
    GRAPHQL_FILE.test(path) ||
    path === resolve(sdlFile ?? '') ||
    doctypeFolders.some((folder) => path.startsWith(folder + sep))

  const generation = debounce(generate)
  const watcher = watch(paths, {
    ignoreInitial: true,
    ignored: (path) => UNWATCHED_FOLDER.test(path),
  })
  watcher.on('all', (_event, path) => {
    if (isInput(resolve(path))) generation.schedule()
  })
  await once(watcher, 'ready')
  generation.schedule()

  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')])
  await Promise.all([watcher.close(), generation.cancel()])
}

export default defineCommand({
  meta: {
    name: 'sdk',
    description: 'Write a typed TypeScript SDK, for this app or for any GraphQL schema',
  },
  args: ARGS,
  async run({ args }) {
    const { output, schema: sdlFile, operations: glob } = args
    if (!output) throw new SetupError('sdk needs a folder to write to, as in: -o src/generated')
    const source: SchemaSource = sdlFile ? { sdlFile } : { project: await resolveProject(args) }

    const generate = async (): Promise<void> => {
      const schema = await loadSchema(source)
      const count = await writeSdk(schema, findDocuments(source, glob), {
        output,
        emitFilterBuilder: args.filters,
        emitManifest: args.manifest,
        depth: Number(args.depth),
      })
      const noun = count === 1 ? 'operation' : 'operations'
      console.log(`Wrote the SDK to ${output}, with ${count} ${noun}.`)
    }
    if (args.watch) await generateOnChanges(source, glob, generate)
    else await generate()
  },
})
