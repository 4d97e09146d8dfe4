import { once } from 'node:events'
import { dirname, resolve, sep } from 'node:path'
import { watch } from 'chokidar'
import { defineCommand } from 'citty'
import { buildSchema } from 'graphql'
import { SetupError } from '../../runtime/schema/errors.ts'
import { DEFAULT_DOCUMENTS, findDocumentFiles } from '../codegen/document-files.ts'
import { requireDocumentFiles, writeSdk } from '../codegen/sdk/generate.ts'
import { readSdl } from '../generate/graphql-sources.ts'
import { settled } from '../settled.ts'
import { databaseArg, doctypesArg, resolveProject } from './project.ts'

/** Runs until it is interrupted. A run that fails is reported, and the last SDK stays. */
async function keepGenerating(
  paths: string[],
  isInput: (path: string) => boolean,
  generate: () => Promise<void>,
): Promise<void> {
  const watcher = watch(paths, {
    ignoreInitial: true,
    ignored: (path) => /[\\/](?:node_modules|\.git|\.data|\.nuxt|\.output)$/.test(path),
  })
  const run = settled(generate)
  await once(
    watcher.on('all', (_event, path) => isInput(resolve(path)) && run()),
    'ready',
  )
  run()
  await Promise.race(['SIGINT', 'SIGTERM'].map((signal) => once(process, signal)))
  await Promise.all([watcher.close(), run.cancel()])
}

export default defineCommand({
  meta: {
    name: 'sdk',
    description: 'Write a typed TypeScript SDK, for this app or for any GraphQL schema',
  },
  args: {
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
  },
  async run({ args }) {
    const { output, schema: sdlFile, operations } = args
    if (!output) throw new SetupError('sdk needs a folder to write to, as in: -o src/generated')
    const project = sdlFile ? undefined : await resolveProject(args)
    const findFiles = (): string[] =>
      operations || !project
        ? requireDocumentFiles(operations ? [operations] : [])
        : findDocumentFiles(project.graphql?.documents ?? DEFAULT_DOCUMENTS, project.rootDir)

    async function generate(): Promise<void> {
      const schema = project
        ? buildSchema(await (await import('./project-schema.ts')).printProjectSchema(project))
        : readSdl(sdlFile!)
      const count = await writeSdk(schema, findFiles(), {
        output: output!,
        emitFilterBuilder: args.filters,
        emitManifest: args.manifest,
        depth: Number(args.depth),
      })
      console.log(
        `Wrote the SDK to ${output}, with ${count} ${count === 1 ? 'operation' : 'operations'}.`,
      )
    }
    if (!args.watch) return generate()
    const folders = project?.doctypeFolders.flat() ?? []
    const documentsFolder = operations
      ? dirname(`${operations.replace(/[*?[{][^]*/, '')}x`)
      : project && '.'
    await keepGenerating(
      [sdlFile ?? [], documentsFolder ?? [], folders].flat(),
      (path) =>
        /\.(?:gql|graphqls?)$/.test(path) ||
        path === resolve(sdlFile ?? '') ||
        folders.some((folder) => path.startsWith(folder + sep)),
      generate,
    )
  },
})
