import { defineCommand, type ParsedArgs } from 'citty'
import type { GraphQLSchema } from 'graphql'
import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import type { JsonObject } from '../../runtime/schema/json.ts'
import { formatProblem, isError } from '../../runtime/schema/model/problems.ts'
import { lookupKey } from '../../runtime/schema/naming.ts'
import { show } from '../../runtime/schema/wording.ts'
import { scanDoctypes } from '../../runtime/server/doctypes/scan.ts'
import { convertFrappe } from '../generate/frappe/convert.ts'
import type { Generated, Note } from '../generate/generated.ts'
import { convertGraphQL, type GraphQLOptions } from '../generate/graphql.ts'
import { fetchSchema, fromIntrospection, readSdl } from '../generate/graphql-sources.ts'
import { readJsonObject, readText } from '../generate/inputs.ts'
import { OutputFolder, type WriteResult } from '../generate/output.ts'
import { convertTables, tableOfDoctype, type TableOptions } from '../generate/tables/convert.ts'
import { readDatabaseTables } from '../generate/tables/database.ts'
import { readDdl } from '../generate/tables/ddl/read.ts'
import type { SourceTable } from '../generate/tables/source.ts'
import { readAll, readRepeated } from './flags.ts'

const ARGS = {
  output: {
    type: 'string',
    alias: 'o',
    valueHint: 'dir',
    description: 'The folder to write to. Edits of files that are there are kept',
  },
  database: { type: 'string', valueHint: 'url', description: 'Read a PostgreSQL database' },
  ddl: {
    type: 'string',
    valueHint: 'file',
    description: 'Read SQL, such as the output of pg_dump',
  },
  endpoint: {
    type: 'string',
    alias: 'e',
    valueHint: 'url',
    description: 'Read a running GraphQL server',
  },
  introspection: {
    type: 'string',
    alias: 'i',
    valueHint: 'file',
    description: 'Read the saved result of an introspection query',
  },
  sdl: { type: 'string', alias: 's', valueHint: 'file', description: 'Read a GraphQL schema file' },
  frappe: { type: 'string', valueHint: 'dir', description: 'Read the doctypes of a Frappe app' },
  include: {
    type: 'string',
    valueHint: 'a,b',
    description: 'Only these tables, types or doctypes',
  },
  exclude: { type: 'string', valueHint: 'a,b', description: 'Not these' },
  overrides: {
    type: 'string',
    valueHint: 'file',
    description:
      'JSON with settings for fields: by type and field, or for tables by column or table.column',
  },
  'include-unmapped': {
    type: 'boolean',
    description: 'Keep the name of a type that has no match, as _graphqlType or _pgType',
  },
  schemas: {
    type: 'string',
    valueHint: 'a,b',
    description: 'Tables: the schemas to read. Default: public for a database, all for SQL',
  },
  'camel-case': {
    type: 'boolean',
    description: 'Tables: name fields in camel case, and not as their columns',
  },
  inheritance: {
    type: 'string',
    valueHint: 'flatten|reference',
    description: 'SQL: copy the columns of an inherited table, or name it in "inherits"',
  },
  'custom-scalars': {
    type: 'string',
    valueHint: 'file',
    description: 'GraphQL: JSON with the field for each scalar',
  },
  header: {
    type: 'string',
    valueHint: 'name: value',
    description: 'GraphQL: sent to the endpoint. May be repeated',
  },
  verbose: { type: 'boolean', description: 'List every field that a note is about' },
} as const

const SOURCES = ['database', 'ddl', 'endpoint', 'introspection', 'sdl', 'frappe'] as const
const MAX_SUBJECTS_SHOWN = 8

type Args = ParsedArgs<typeof ARGS>
type Source = (typeof SOURCES)[number]

/** The values of the flags that may be repeated, which citty cannot collect. */
interface Lists {
  include: string[] | undefined
  exclude: string[] | undefined
  schemas: string[] | undefined
  headers: string[]
}

function resolveSource(args: Args): Source {
  const given = SOURCES.filter((source) => args[source] !== undefined)
  const listFlags = (sources: readonly Source[]): string =>
    sources.map((source) => `--${source}`).join(', ')
  if (given.length > 1)
    throw new SetupError(`generate reads one source. Give only one of ${listFlags(given)}.`)
  const [source] = given
  if (!source) throw new SetupError(`generate reads one source. Give one of ${listFlags(SOURCES)}.`)
  return source
}

function readLists(args: Args, rawArgs: string[]): Lists {
  const readList = (flag: 'include' | 'exclude' | 'schemas'): string[] | undefined =>
    args[flag] === undefined ? undefined : readRepeated(rawArgs, flag)
  return {
    include: readList('include'),
    exclude: readList('exclude'),
    schemas: readList('schemas'),
    headers: readAll(rawArgs, 'header'),
  }
}

function readOptionalJson(file: string | undefined): JsonObject | undefined {
  return file === undefined ? undefined : readJsonObject(file)
}

const readsTables = (args: Args): boolean => Boolean(args.database ?? args.ddl)

async function readTables(
  { database, ddl }: Args,
  schemas: string[] | undefined,
): Promise<{ tables: SourceTable[]; notes: Note[] }> {
  if (!ddl) return { tables: await readDatabaseTables(database, schemas ?? ['public']), notes: [] }
  const { tables, notes } = readDdl(readText(ddl), ddl)
  return { tables: tables.filter((table) => !schemas || schemas.includes(table.schema)), notes }
}

async function generateFromTables(
  args: Args,
  { include, exclude, schemas }: Lists,
  overrides: JsonObject | undefined,
  existing: DoctypeMeta[],
): Promise<Generated> {
  if (![undefined, 'flatten', 'reference'].includes(args.inheritance))
    throw new SetupError(`--inheritance takes flatten or reference, not ${show(args.inheritance)}.`)
  const { tables, notes } = await readTables(args, schemas)
  const generated = convertTables(tables, {
    include,
    exclude,
    existing,
    isAdopting: Boolean(args.database),
    typeOverrides: overrides as TableOptions['typeOverrides'],
    inheritanceMode: args.inheritance as TableOptions['inheritanceMode'],
    useCamelCase: args['camel-case'],
    includeUnmappedMeta: args['include-unmapped'],
  })
  return { ...generated, notes: [...notes, ...generated.notes] }
}

async function readGraphQLSchema(args: Args, headers: string[]): Promise<GraphQLSchema> {
  if (args.sdl) return readSdl(args.sdl)
  if (args.introspection)
    return fromIntrospection(readJsonObject(args.introspection), args.introspection)
  // There is no endpoint if the flag of another source was given an empty value. `fetchSchema`
  // then says that it is not a URL.
  return fetchSchema(String(args.endpoint), headers)
}

async function generateFromGraphQL(
  args: Args,
  { include, exclude, headers }: Lists,
  overrides: JsonObject | undefined,
): Promise<Generated> {
  const schema = await readGraphQLSchema(args, headers)
  return convertGraphQL(schema, {
    include,
    exclude,
    overrides: overrides as GraphQLOptions['overrides'],
    customScalars: readOptionalJson(args['custom-scalars']) as GraphQLOptions['customScalars'],
    includeUnmapped: args['include-unmapped'],
  })
}

function generateFromFrappe(folder: string, { include, exclude }: Lists): Generated {
  return convertFrappe(folder, (name) => {
    const isIncluded = !include || include.includes(name)
    return isIncluded && !exclude?.includes(name)
  })
}

async function generate(args: Args, lists: Lists, folder: OutputFolder): Promise<Generated> {
  const overrides = readOptionalJson(args.overrides)
  if (args.frappe) return generateFromFrappe(args.frappe, lists)
  if (readsTables(args)) return generateFromTables(args, lists, overrides, folder.doctypes)
  return generateFromGraphQL(args, lists, overrides)
}

/** Prints each message once, with the doctypes and fields that it is about. */
function printNotes(notes: readonly Note[], maxSubjects: number): void {
  for (const [message, group] of Map.groupBy(notes, (note) => note.message)) {
    const subjects = group.slice(0, maxSubjects).map((note) => note.subject)
    const omitted = group.length - subjects.length
    const more = omitted > 0 ? ` and ${omitted} more; see --verbose` : ''
    console.log(`${message} (${group.length}):\n  ${subjects.join(', ')}${more}`)
  }
}

function printSummary({ summary, doctypes, counts }: WriteResult, folder: string): void {
  if (summary) console.log(summary)
  const noun = doctypes.length === 1 ? 'doctype' : 'doctypes'
  const outcomes = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`)
  console.log(`${doctypes.length} ${noun} in ${folder}: ${outcomes.join(', ')}.`)
}

function assertFolderIsValid(folder: string): void {
  const errors = scanDoctypes([[folder]], process.cwd()).problems.filter(isError)
  if (errors.length === 0) return
  const list = errors.map(formatProblem).join('\n')
  throw new SetupError(`With the edits that were kept, the folder has errors:\n${list}`)
}

export default defineCommand({
  meta: {
    name: 'generate',
    description: 'Write doctypes from a database, SQL, a GraphQL schema or a Frappe app',
  },
  args: ARGS,
  async run({ args, rawArgs }) {
    const source = resolveSource(args)
    if (!args.output)
      throw new SetupError('generate needs a folder to write to, as in: -o doctypes')
    const lists = readLists(args, rawArgs)
    const folder = new OutputFolder(args.output)

    const generated = await generate(args, lists, folder)
    if (generated.doctypes.length === 0) {
      printNotes(generated.notes, MAX_SUBJECTS_SHOWN)
      const flags = args.database ? `--${source} and --schemas` : `--${source}`
      throw new SetupError(
        `There is nothing to make a doctype of. Check ${flags}, and any --include or --exclude.`,
      )
    }

    const nameOfDoctype = (doctype: DoctypeMeta): string => lookupKey(doctype.name)
    const result = folder.write(generated, readsTables(args) ? tableOfDoctype : nameOfDoctype)
    printNotes(result.notes, args.verbose ? Infinity : MAX_SUBJECTS_SHOWN)
    printSummary(result, args.output)
    assertFolderIsValid(args.output)
  },
})
