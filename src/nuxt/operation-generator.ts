import { existsSync, statSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import type { Nuxt } from '@nuxt/schema'
import { buildSchema, type GraphQLSchema } from 'graphql'
import type { NitroSecrets } from '../../runtime/nuxt/nitro/settings.ts'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { log } from '../../runtime/server/log.ts'
import { checkDocuments, readDocuments } from '../codegen/documents.ts'
import { generateOperationTypes } from '../codegen/graphql-types.ts'
import { GENERATED, generateLooseTypes, generateOperationMaps } from '../codegen/operation-maps.ts'
import { readSdl } from '../generate/graphql-sources.ts'
import { listDirectiveFiles } from '../server-code/files.ts'
import { serverLayoutOf } from '../server-code/nuxt-layout.ts'
import { writeIfChanged } from '../write-file.ts'
import type { AppOperations } from './operations.ts'
import type { ResolvedOptions } from './options.ts'
import type { AppDoctypes } from './scan.ts'

/** The pipeline from the schema, through the documents, to the code. */
export class OperationGenerator {
  readonly #nuxt: Nuxt
  readonly #options: ResolvedOptions
  readonly #doctypes: AppDoctypes
  readonly #remoteSdls: Record<string, string>
  readonly #sdlFile: string
  #last: { version: string; schema: GraphQLSchema | undefined } | undefined

  constructor(
    nuxt: Nuxt,
    options: ResolvedOptions,
    doctypes: AppDoctypes,
    remoteSdls: Record<string, string>,
  ) {
    this.#nuxt = nuxt
    this.#options = options
    this.#doctypes = doctypes
    this.#remoteSdls = remoteSdls
    this.#sdlFile = resolve(
      nuxt.options.rootDir,
      options.graphql.saveSDL ?? join(nuxt.options.buildDir, 'stonecrop/graphql/schema.graphql'),
    )
  }

  /** Documents that parse are taken even if the schema refuses them, so that the rest of the app still loads. */
  async generate(operations: AppOperations): Promise<void> {
    const definitions = readDocuments(operations.files, this.#nuxt.options.rootDir)
    const toCode = (types: string): string =>
      `${GENERATED + types}\n${generateOperationMaps(definitions)}`
    Object.assign(operations, { definitions, code: toCode(generateLooseTypes(definitions)) })
    const schema =
      definitions.length > 0 || this.#options.graphql.saveSDL || this.#options.graphql.saveConfig
        ? await this.#findSchema()
        : undefined
    this.#saveConfig()
    if (!schema) return
    checkDocuments(definitions, schema)
    operations.code = toCode(await generateOperationTypes(schema, definitions))
  }

  async #findSchema(): Promise<GraphQLSchema | undefined> {
    const { preset, schemas } = this.#options.graphql
    const directiveFiles = listDirectiveFiles(serverLayoutOf(this.#nuxt.options))
    const files = [
      ...directiveFiles,
      preset,
      ...Object.values(schemas).map((other) => 'path' in other && other.path),
    ].filter((path) => typeof path === 'string')
    const version = JSON.stringify([
      this.#doctypes.sources,
      files.map(
        (path) =>
          statSync(resolve(this.#nuxt.options.rootDir, path), { throwIfNoEntry: false })?.mtimeMs,
      ),
    ])
    if (this.#last?.version !== version)
      this.#last = { version, schema: await this.#buildSchema(directiveFiles) }
    return this.#last.schema
  }

  async #buildSchema(directiveFiles: readonly string[]): Promise<GraphQLSchema | undefined> {
    const [{ rootDir, dev, runtimeConfig }, { graphql, database, server }, { sources, model }] = [
      this.#nuxt.options,
      this.#options,
      this.#doctypes,
    ]
    const url = dev
      ? process.env.DATABASE_URL ||
        (runtimeConfig.stonecrop as NitroSecrets | undefined)?.databaseUrl
      : undefined
    const readSaved = (): GraphQLSchema | undefined =>
      graphql.saveSDL && existsSync(this.#sdlFile) ? readSdl(this.#sdlFile) : undefined
    const isAdopted = model?.doctypes.some(({ managed, readOnly }) => managed === false || readOnly)
    const saved = !server || !sources || (!url && isAdopted) ? readSaved() : undefined
    if (saved || !server || !sources) return saved

    try {
      process.env.GRAPHILE_ENV ??= 'production'
      const load = (await import('../server-code/loader.ts')).createLoader(
        serverLayoutOf(this.#nuxt.options),
      )
      for (const file of directiveFiles) await load(file)
      const preset = await (
        await import('../codegen/app-preset.ts')
      ).loadAppPreset(graphql, rootDir, load, this.#remoteSdls)
      const { sdl, isExact } = await (
        await import('../codegen/app-schema.ts')
      ).printAppSchema({
        sources,
        preset,
        url,
        schemas: database.schemas,
        mayMigrate: database.migrate,
      })
      if (!isExact)
        throw new SetupError('Some tables are not ours, and only their database knows their types.')
      // A schema that lacks a remote must not replace a whole one.
      if (
        Object.entries(graphql.schemas).every(
          ([name, { type }]) => type === 'local' || this.#remoteSdls[name],
        )
      )
        writeIfChanged(this.#sdlFile, sdl)
      return buildSchema(sdl)
    } catch (error) {
      const fallback = readSaved()
      log.warn(
        `The GraphQL schema could not be built here. ${messageOf(error)} ${fallback ? 'The saved one is used.' : 'Operations are neither checked nor typed. Set graphql.saveSDL, and commit the file that `nuxt dev` writes.'}`,
      )
      return fallback
    }
  }

  #saveConfig(): void {
    const { saveConfig, documents } = this.#options.graphql
    if (!saveConfig || !(this.#nuxt.options.dev || this.#nuxt.options._prepare)) return
    const file = resolve(this.#nuxt.options.rootDir, saveConfig)
    const fromConfig = (path: string): string =>
      relative(dirname(file), resolve(this.#nuxt.options.rootDir, path)).replaceAll('\\', '/')
    writeIfChanged(
      file,
      `${JSON.stringify({ schema: fromConfig(this.#sdlFile), documents: documents.map(fromConfig) }, null, 2)}\n`,
    )
  }
}
