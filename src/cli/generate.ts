import { defineCommand, type ParsedArgs } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { formatProblem, isError } from '../../runtime/schema/model/problems.ts'
import { lookupKey } from '../../runtime/schema/naming.ts'
import { show } from '../../runtime/schema/wording.ts'
import { makePgService, withDatabase } from '../../runtime/server/database/service.ts'
import { scanDoctypes } from '../../runtime/server/doctypes/scan.ts'
import { convertFrappe } from '../generate/frappe/convert.ts'
import type { Generated, Note } from '../generate/generated.ts'
import { convertGraphQL, type GraphQLOptions } from '../generate/graphql.ts'
import {
  fetchSchema,
  fromIntrospection,
  readJsonObject,
  readSdl,
  readText,
} from '../generate/inputs.ts'
import { OutputFolder } from '../generate/output.ts'
import { convertTables, tableOfDoctype, type TableOptions } from '../generate/tables/convert.ts'
import { readDdl } from '../generate/tables/ddl.ts'
import { introspect } from '../generate/tables/introspect.ts'
import type { SourceTable } from '../generate/tables/source.ts'
import { readAll, readRepeated } from './project.ts'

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
const MOST_SUBJECTS = 8

type Args = ParsedArgs<typeof ARGS>
type Lists = Record<'include' | 'exclude' | 'schemas', string[] | undefined>

async function readTables(
  { database, ddl }: Args,
  schemas: string[] | undefined,
): Promise<{ tables: SourceTable[]; notes: Note[] }> {
  if (ddl) {
    const { tables, notes } = readDdl(readText(ddl), ddl)
    return { notes, tables: tables.filter((table) => schemas?.includes(table.schema) ?? true) }
  }
  const service = makePgService({ connectionString: database })
  return {
    notes: [],
    tables: await withDatabase(service, (db) => introspect(db, schemas ?? ['public'])).finally(() =>
      service.release?.(),
    ),
  }
}

async function convert(
  args: Args,
  { include, exclude, schemas }: Lists,
  headers: string[],
  folder: OutputFolder,
): Promise<Generated> {
  const overrides = args.overrides === undefined ? undefined : readJsonObject(args.overrides)
  if (args.frappe)
    return convertFrappe(
      args.frappe,
      (name) => (include?.includes(name) ?? true) && !exclude?.includes(name),
    )
  if (args.database ?? args.ddl) {
    if (![undefined, 'flatten', 'reference'].includes(args.inheritance))
      throw new SetupError(
        `--inheritance takes flatten or reference, not ${show(args.inheritance)}.`,
      )
    const { tables, notes } = await readTables(args, schemas)
    const options = {
      include,
      exclude,
      typeOverrides: overrides,
      inheritanceMode: args.inheritance,
      useCamelCase: args['camel-case'],
      includeUnmappedMeta: args['include-unmapped'],
    } as TableOptions
    const generated = convertTables(tables, {
      ...options,
      isAdopting: Boolean(args.database),
      present: folder.doctypes,
    })
    return { ...generated, notes: [...notes, ...generated.notes] }
  }
  const schema = args.sdl
    ? readSdl(args.sdl)
    : args.introspection
      ? fromIntrospection(readJsonObject(args.introspection), args.introspection)
      : await fetchSchema(args.endpoint!, headers)
  const customScalars =
    args['custom-scalars'] === undefined ? undefined : readJsonObject(args['custom-scalars'])
  return convertGraphQL(schema, {
    include,
    exclude,
    overrides,
    customScalars,
    includeUnmapped: args['include-unmapped'],
  } as GraphQLOptions)
}

function printNotes(notes: readonly Note[], most: number): void {
  for (const [message, group] of Map.groupBy(notes, (note) => note.message)) {
    console.log(
      `${message} (${group.length}):\n  ${group
        .slice(0, most)
        .map((note) => note.subject)
        .join(
          ', ',
        )}${group.length > most ? ` and ${group.length - most} more; see --verbose` : ''}`,
    )
  }
}

export default defineCommand({
  meta: {
    name: 'generate',
    description: 'Write doctypes from a database, SQL, a GraphQL schema or a Frappe app',
  },
  args: ARGS,
  async run({ args, rawArgs }) {
    const sources = SOURCES.filter((source) => args[source] !== undefined)
    if (sources.length !== 1)
      throw new SetupError(
        `generate reads one source. Give ${sources.length > 1 ? 'only ' : ''}one of ${(sources.length > 1 ? sources : SOURCES).map((source) => `--${source}`).join(', ')}.`,
      )
    if (!args.output)
      throw new SetupError('generate needs a folder to write to, as in: -o doctypes')
    const lists = Object.fromEntries(
      (['include', 'exclude', 'schemas'] as const).map((flag) => [
        flag,
        args[flag] === undefined ? undefined : readRepeated(rawArgs, flag),
      ]),
    ) as Lists
    const folder = new OutputFolder(args.output)
    const generated = await convert(args, lists, readAll(rawArgs, 'header'), folder)
    if (generated.doctypes.length === 0) {
      printNotes(generated.notes, MOST_SUBJECTS)
      throw new SetupError(
        `There is nothing to make a doctype of. Check --${sources[0]}${args.database ? ' and --schemas' : ''}, and any --include or --exclude.`,
      )
    }

    const { counts, notes, summary, doctypes } = folder.write(
      generated,
      (args.database ?? args.ddl) ? tableOfDoctype : (doctype) => lookupKey(doctype.name),
    )
    printNotes(notes, args.verbose ? Infinity : MOST_SUBJECTS)
    console.log(
      [
        summary,
        `${doctypes.length} ${doctypes.length === 1 ? 'doctype' : 'doctypes'} in ${args.output}: ${Object.entries(
          counts,
        )
          .map(([word, count]) => `${count} ${word}`)
          .join(', ')}.`,
      ]
        .filter(Boolean)
        .join('\n'),
    )
    const errors = scanDoctypes([[args.output]], process.cwd()).problems.filter(isError)
    if (errors.length > 0)
      throw new SetupError(
        `With the edits that were kept, the folder has errors:\n${errors.map(formatProblem).join('\n')}`,
      )
  },
})
