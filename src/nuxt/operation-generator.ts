import { existsSync, statSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import type { Nuxt } from '@nuxt/schema'
import { buildSchema, type GraphQLSchema } from 'graphql'
import type { NitroSecrets } from '../../runtime/nuxt/nitro/settings.ts'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import type { DoctypeSource } from '../../runtime/schema/model/types.ts'
import { log } from '../../runtime/server/log.ts'
import { checkDocuments, readDocuments, type Definition } from '../codegen/documents.ts'
import { generateOperationTypes } from '../codegen/graphql-types.ts'
import { generateLooseTypes, generateOperationMaps } from '../codegen/operation-maps.ts'
import { GENERATED_HEADER } from '../codegen/source-text.ts'
import { readSdl } from '../generate/graphql-sources.ts'
import { listDirectiveFiles } from '../server-code/files.ts'
import { serverLayoutOf } from '../server-code/nuxt-layout.ts'
import { writeIfChanged } from '../write-file.ts'
import { isDevOrPrepare } from './mode.ts'
import type { AppOperations } from './operations.ts'
import type { ResolvedOptions } from './options.ts'
import type { AppDoctypes } from './scan.ts'

function generateModule(types: string, definitions: readonly Definition[]): string {
  return `${GENERATED_HEADER}${types}\n${generateOperationMaps(definitions)}`
}

/** Builds the app's schema, checks the app's documents against it, and generates their code. */
export class OperationGenerator {
  readonly #nuxt: Nuxt
  readonly #options: ResolvedOptions
  readonly #doctypes: AppDoctypes
  readonly #remoteSdls: Record<string, string>
  readonly #sdlFile: string
  /** Building the schema is slow, so it is kept until one of its inputs changes. */
  #cached: { cacheKey: string; schema: GraphQLSchema | undefined } | undefined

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

  /** Updates the definitions and the code of `operations` from its files. */
  async generate(operations: AppOperations): Promise<void> {
    const definitions = readDocuments(operations.files, this.#nuxt.options.rootDir)
    // The documents are taken with loose types first, so that the rest of the app still loads if
    // the schema refuses them.
    const looseCode = generateModule(generateLooseTypes(definitions), definitions)
    operations.definitions = definitions
    operations.code = looseCode

    const { saveSDL, saveConfig } = this.#options.graphql
    const needsSchema = definitions.length > 0 || saveSDL || saveConfig
    const schema = needsSchema ? await this.#getSchema() : undefined
    this.#saveEditorConfig()
    if (!schema) return

    checkDocuments(definitions, schema)
    const types = await generateOperationTypes(schema, definitions)
    operations.code = generateModule(types, definitions)
  }

  async #getSchema(): Promise<GraphQLSchema | undefined> {
    const directiveFiles = listDirectiveFiles(serverLayoutOf(this.#nuxt.options))
    const cacheKey = this.#cacheKeyOf(directiveFiles)
    if (this.#cached?.cacheKey !== cacheKey)
      this.#cached = { cacheKey, schema: await this.#loadSchema(directiveFiles) }
    return this.#cached.schema
  }

  /** The key changes with the doctypes, and with each of the app's files that shape the schema. */
  #cacheKeyOf(directiveFiles: readonly string[]): string {
    const { preset, schemas } = this.#options.graphql
    const localSchemaFiles = Object.values(schemas).map((other) => 'path' in other && other.path)
    const modifiedTimes = [...directiveFiles, preset, ...localSchemaFiles]
      .filter((path) => typeof path === 'string')
      .map((path) => resolve(this.#nuxt.options.rootDir, path))
      .map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs)
    return JSON.stringify([this.#doctypes.sources, modifiedTimes])
  }

  /** Builds the schema where that is possible, and otherwise falls back on the saved one. */
  async #loadSchema(directiveFiles: readonly string[]): Promise<GraphQLSchema | undefined> {
    const { sources, model } = this.#doctypes
    if (!this.#options.server || !sources) return this.#readSavedSchema()

    // Only their own database knows the types of adopted tables.
    const databaseUrl = this.#findDatabaseUrl()
    const hasAdoptedTables = model?.doctypes.some(
      ({ managed, readOnly }) => managed === false || readOnly,
    )
    if (hasAdoptedTables && !databaseUrl) {
      const saved = this.#readSavedSchema()
      if (saved) return saved
    }

    try {
      const sdl = await this.#printSchema(sources, directiveFiles, databaseUrl)
      // A schema that lacks one of the remotes must not replace a complete one.
      if (this.#hasAllRemotes()) writeIfChanged(this.#sdlFile, sdl)
      return buildSchema(sdl)
    } catch (error) {
      const saved = this.#readSavedSchema()
      const consequence = saved
        ? 'The saved one is used.'
        : 'Operations are neither checked nor typed. Set graphql.saveSDL, and commit the file that `nuxt dev` writes.'
      log.warn(`The GraphQL schema could not be built here. ${messageOf(error)} ${consequence}`)
      return saved
    }
  }

  /** Only `nuxt dev` uses the app's database. A build never does. */
  #findDatabaseUrl(): string | undefined {
    const { dev, runtimeConfig } = this.#nuxt.options
    if (!dev) return undefined
    const secrets = runtimeConfig.stonecrop as NitroSecrets | undefined
    return process.env.DATABASE_URL || secrets?.databaseUrl
  }

  #readSavedSchema(): GraphQLSchema | undefined {
    const isSaved = this.#options.graphql.saveSDL && existsSync(this.#sdlFile)
    return isSaved ? readSdl(this.#sdlFile) : undefined
  }

  #hasAllRemotes(): boolean {
    return Object.entries(this.#options.graphql.schemas).every(
      ([name, { type }]) => type === 'local' || this.#remoteSdls[name],
    )
  }

  async #printSchema(
    sources: DoctypeSource[],
    directiveFiles: readonly string[],
    databaseUrl: string | undefined,
  ): Promise<string> {
    const { rootDir } = this.#nuxt.options
    const { graphql, database } = this.#options
    // Grafast reads this as it loads, which the imports below make it do.
    process.env.GRAPHILE_ENV ??= 'production'

    const { createLoader } = await import('../server-code/loader.ts')
    const load = createLoader(serverLayoutOf(this.#nuxt.options))
    for (const file of directiveFiles) await load(file)

    const { loadAppPreset } = await import('../codegen/app-preset.ts')
    const preset = await loadAppPreset(graphql, rootDir, load, this.#remoteSdls)

    const { printAppSchema } = await import('../codegen/app-schema.ts')
    const { sdl, isExact } = await printAppSchema({
      sources,
      preset,
      url: databaseUrl,
      schemas: database.schemas,
      mayMigrate: database.migrate,
    })
    if (!isExact)
      throw new SetupError('Some tables are not ours, and only their database knows their types.')
    return sdl
  }

  /** Writes the graphql-config file, by which an editor finds the schema and the documents. */
  #saveEditorConfig(): void {
    const { saveConfig, documents } = this.#options.graphql
    if (!saveConfig || !isDevOrPrepare(this.#nuxt)) return

    const { rootDir } = this.#nuxt.options
    const configFile = resolve(rootDir, saveConfig)
    const relativeToConfig = (path: string): string =>
      relative(dirname(configFile), resolve(rootDir, path)).replaceAll('\\', '/')
    const config = {
      schema: relativeToConfig(this.#sdlFile),
      documents: documents.map(relativeToConfig),
    }
    writeIfChanged(configFile, `${JSON.stringify(config, null, 2)}\n`)
  }
}
