import type {
  AlterTableCmd,
  ColumnDef,
  Constraint,
  CreateStmt,
  Node,
  RangeVar,
  RenameStmt,
  TypeName,
} from '@pgsql/types'
import { messageOf, SetupError } from '../../../runtime/schema/errors.ts'
import type { TableName } from '../../../runtime/server/database/sql.ts'
import type { Note } from '../generated.ts'
import { choicesOfCheck, constantOf, defaultOf, namesIn, parseStatements } from './expressions.ts'
import { keyOfTable, type SourceColumn, type SourceTable } from './source.ts'

/** The parser's names for types, where Postgres prints others. */
const TYPE_NAMES = new Map(
  Object.entries({
    int2: 'smallint',
    int4: 'integer',
    int8: 'bigint',
    float4: 'real',
    float8: 'double precision',
    bool: 'boolean',
    varchar: 'character varying',
    time: 'time without time zone',
    timestamp: 'timestamp without time zone',
    timestamptz: 'timestamp with time zone',
  }),
)
const SERIALS = new Map(
  Object.entries({
    smallserial: 'smallint',
    serial2: 'smallint',
    serial: 'integer',
    serial4: 'integer',
    bigserial: 'bigint',
    serial8: 'bigint',
  }),
)

/** What `pg_dump` writes for psql and not for the server: commands, and the rows after a COPY. */
const PSQL_PARTS = /^COPY .* FROM stdin;\r?\n(?:.*\r?\n)*?\\\.\r?$|^\\[a-z].*$/gm

type ColumnType = Pick<SourceColumn, 'type' | 'notNull' | 'default'>

const nameOf = ({ schemaname = 'public', relname }: RangeVar): TableName => ({
  schema: schemaname,
  name: relname!,
})
const qualify = (parts: string[]): TableName => ({
  schema: parts.at(-2) ?? 'public',
  name: parts.at(-1)!,
})
const pick = <Kind extends string, Value>(
  nodes: readonly Node[] | undefined,
  kind: Kind,
): Value[] =>
  (nodes ?? []).flatMap((node) => (kind in node ? [(node as Record<Kind, Value>)[kind]] : []))

/** Plays statements through, as a database would. */
class Schema {
  readonly tables = new Map<string, SourceTable>()
  readonly notes: Note[] = []
  readonly #types = new Map<string, ColumnType>()
  /** Each with the key of its parent, which gets its foreign keys. */
  readonly #partitions = new Map<string, string>()

  run(node: Node): void {
    if ('CreateStmt' in node) this.#create(node.CreateStmt)
    else if ('AlterTableStmt' in node)
      pick<'AlterTableCmd', AlterTableCmd>(node.AlterTableStmt.cmds, 'AlterTableCmd').forEach(
        (command) => this.#alter(nameOf(node.AlterTableStmt.relation!), command),
      )
    else if ('CreateEnumStmt' in node)
      this.#types.set(keyOfTable(qualify(namesIn(node.CreateEnumStmt.typeName))), {
        type: {
          name: 'text',
          modifiers: [],
          dimensions: 0,
          choices: namesIn(node.CreateEnumStmt.vals),
        },
        notNull: false,
      })
    else if ('AlterEnumStmt' in node)
      this.#types
        .get(keyOfTable(qualify(namesIn(node.AlterEnumStmt.typeName))))
        ?.type.choices?.push(node.AlterEnumStmt.newVal!)
    else if ('CreateDomainStmt' in node)
      this.#createDomain(namesIn(node.CreateDomainStmt.domainname), node.CreateDomainStmt)
    else if ('CommentStmt' in node)
      this.#comment(node.CommentStmt.objtype!, node.CommentStmt.object!, node.CommentStmt.comment)
    else if ('RenameStmt' in node) this.#rename(node.RenameStmt)
    else if ('DropStmt' in node && node.DropStmt.removeType === 'OBJECT_TABLE')
      pick<'List', { items: Node[] }>(node.DropStmt.objects, 'List').forEach(({ items }) =>
        this.tables.delete(keyOfTable(qualify(namesIn(items)))),
      )
    else if ('IndexStmt' in node && node.IndexStmt.unique && !node.IndexStmt.whereClause) {
      const names = pick<'IndexElem', { name?: string }>(
        node.IndexStmt.indexParams,
        'IndexElem',
      ).map(({ name }) => name)
      if (names.every((name) => name !== undefined))
        this.#find(nameOf(node.IndexStmt.relation!))?.uniques.push(names)
    }
    const view =
      'ViewStmt' in node
        ? node.ViewStmt.view
        : 'CreateTableAsStmt' in node
          ? node.CreateTableAsStmt.into!.rel
          : undefined
    if (view)
      this.notes.push({
        subject: view.relname!,
        message:
          'Only a database knows the columns of a query, so it is left out. Use --database for views',
      })
  }

  #find(name: TableName): SourceTable | undefined {
    return this.tables.get(keyOfTable(name))
  }

  #typeOf({ names, typmods = [], arrayBounds = [] }: TypeName): ColumnType {
    const parts = namesIn(names)
    const [name, declared] = [parts.at(-1)!, this.#types.get(keyOfTable(qualify(parts)))]
    if (declared)
      return {
        ...(arrayBounds.length > 0 ? { notNull: false } : declared),
        type: { ...declared.type, dimensions: declared.type.dimensions + arrayBounds.length },
      }
    const type = {
      name: SERIALS.get(name) ?? TYPE_NAMES.get(name) ?? name,
      modifiers: typmods.map((node) => Number(constantOf(node))),
      dimensions: arrayBounds.length,
    }
    return { type, notNull: SERIALS.has(name), default: SERIALS.has(name) ? 'computed' : undefined }
  }

  #createDomain(name: string[], definition: Pick<ColumnDef, 'typeName' | 'constraints'>): void {
    const holder: SourceTable = {
      ...qualify(name),
      isView: false,
      columns: [],
      primaryKey: [],
      uniques: [],
      foreignKeys: [],
    }
    this.#addColumn(holder, { ...definition, colname: 'value' })
    this.#types.set(keyOfTable(holder), holder.columns[0]!)
  }

  #create({ relation, tableElts, inhRelations, partbound }: CreateStmt): void {
    const [name, parents] = [
      nameOf(relation!),
      pick<'RangeVar', RangeVar>(inhRelations, 'RangeVar').map(nameOf),
    ]
    if (partbound) return void this.#partitions.set(keyOfTable(name), keyOfTable(parents[0]!))
    if (relation!.relpersistence === 't' || this.#find(name)) return
    const table: SourceTable = {
      ...name,
      isView: false,
      columns: [],
      primaryKey: [],
      uniques: [],
      foreignKeys: [],
      inherits: parents[0],
    }
    this.tables.set(keyOfTable(name), table)
    parents.forEach((parent, index) =>
      table.columns.push(
        ...(this.#find(parent)
          ?.columns.filter((column) => !table.columns.some((other) => other.name === column.name))
          .map((column) => ({ ...column, isInherited: index === 0 })) ?? []),
      ),
    )
    for (const element of tableElts ?? []) {
      const model =
        'TableLikeClause' in element
          ? this.#find(nameOf(element.TableLikeClause.relation!))
          : undefined
      if (model)
        Object.assign(
          table,
          structuredClone({
            columns: [...table.columns, ...model.columns],
            ...('TableLikeClause' in element &&
              element.TableLikeClause.options && { primaryKey: model.primaryKey }),
          }),
        )
      if ('ColumnDef' in element) this.#addColumn(table, element.ColumnDef)
    }
    for (const constraint of pick<'Constraint', Constraint>(tableElts, 'Constraint'))
      this.#constrain(table, constraint)
  }

  #addColumn(table: SourceTable, { colname, typeName, constraints }: ColumnDef): void {
    const column = { ...this.#typeOf(typeName!), name: colname! }
    const place = table.columns.findIndex((other) => other.name === colname)
    table.columns[place < 0 ? table.columns.length : place] = column
    for (const constraint of pick<'Constraint', Constraint>(constraints, 'Constraint'))
      this.#constrain(table, constraint, column)
  }

  #constrain(
    table: SourceTable,
    {
      contype,
      keys,
      fk_attrs,
      pk_attrs,
      pktable,
      fk_del_action,
      raw_expr,
      generated_when,
    }: Constraint,
    given?: SourceColumn,
  ): void {
    const names = given ? [given.name] : namesIn(keys ?? fk_attrs)
    const list = contype === 'CONSTR_CHECK' ? choicesOfCheck(raw_expr) : undefined
    if (contype === 'CONSTR_PRIMARY') table.primaryKey = names
    if (contype === 'CONSTR_UNIQUE') table.uniques.push(names)
    if (contype === 'CONSTR_FOREIGN')
      table.foreignKeys.push({
        columns: names,
        target: nameOf(pktable!),
        targetColumns: namesIn(pk_attrs),
        cascades: fk_del_action === 'c',
      })
    for (const column of table.columns.filter(({ name }) =>
      list ? name === list.column : names.includes(name),
    )) {
      if (list) column.type = { ...column.type, choices: list.choices }
      if (['CONSTR_NOTNULL', 'CONSTR_PRIMARY', 'CONSTR_IDENTITY'].includes(contype!))
        column.notNull = true
      if (contype === 'CONSTR_DEFAULT') column.default = defaultOf(raw_expr)
      if (contype === 'CONSTR_IDENTITY' || contype === 'CONSTR_GENERATED')
        Object.assign(column, { default: 'computed', isGenerated: generated_when === 'a' })
    }
  }

  #alter(name: TableName, { subtype, name: columnName, def }: AlterTableCmd): void {
    const parent = this.tables.get(this.#partitions.get(keyOfTable(name)) ?? '')
    if (parent && def && 'Constraint' in def && def.Constraint.contype === 'CONSTR_FOREIGN')
      this.#constrain(parent, def.Constraint)
    const table = this.#find(name)
    const column = table?.columns.find((other) => other.name === columnName)
    if (!table) return
    if (def && 'PartitionCmd' in def && subtype === 'AT_AttachPartition')
      this.tables.delete(keyOfTable(nameOf(def.PartitionCmd.name!)))
    if (def && 'PartitionCmd' in def)
      this.#partitions.set(keyOfTable(nameOf(def.PartitionCmd.name!)), keyOfTable(name))
    if (def && 'Constraint' in def) this.#constrain(table, def.Constraint, column)
    if (def && 'ColumnDef' in def && subtype === 'AT_AddColumn')
      this.#addColumn(table, def.ColumnDef)
    if (!column) return
    if (def && 'ColumnDef' in def) column.type = this.#typeOf(def.ColumnDef.typeName!).type
    if (subtype === 'AT_ColumnDefault') column.default = defaultOf(def)
    if (subtype === 'AT_SetNotNull' || subtype === 'AT_DropNotNull')
      column.notNull = subtype === 'AT_SetNotNull'
    if (subtype !== 'AT_DropColumn') return
    table.columns = table.columns.filter((other) => other !== column)
    table.foreignKeys = table.foreignKeys.filter(({ columns }) => !columns.includes(column.name))
    table.uniques = table.uniques.filter((columns) => !columns.includes(column.name))
    if (table.primaryKey.includes(column.name)) table.primaryKey = []
  }

  #comment(kind: string, object: Node, comment: string | undefined): void {
    const parts = 'List' in object ? namesIn(object.List.items) : []
    const subject =
      kind === 'OBJECT_TABLE'
        ? this.#find(qualify(parts))
        : kind === 'OBJECT_COLUMN'
          ? this.#find(qualify(parts.slice(0, -1)))?.columns.find(
              ({ name }) => name === parts.at(-1),
            )
          : undefined
    if (subject) subject.comment = comment
  }

  #rename({ renameType, relation, subname, newname }: RenameStmt): void {
    const table = relation && this.#find(nameOf(relation))
    if (!table) return
    const inbound = [...this.tables.values()]
      .flatMap((other) => other.foreignKeys)
      .filter(({ target }) => keyOfTable(target) === keyOfTable(table))
    if (renameType === 'OBJECT_TABLE') {
      this.tables.delete(keyOfTable(table))
      for (const named of [table, ...inbound.map(({ target }) => target)]) named.name = newname!
      this.tables.set(keyOfTable(table), table)
    }
    if (renameType !== 'OBJECT_COLUMN') return
    for (const column of table.columns.filter(({ name }) => name === subname))
      column.name = newname!
    for (const names of [
      table.primaryKey,
      ...table.uniques,
      ...table.foreignKeys.map((key) => key.columns),
      ...inbound.map((key) => key.targetColumns),
    ]) {
      if (names.includes(subname!)) names[names.indexOf(subname!)] = newname!
    }
  }
}

/** @param file the name by which a syntax error calls the text */
export function readDdl(ddl: string, file = 'The DDL'): { tables: SourceTable[]; notes: Note[] } {
  // Line breaks stay, for the position of an error.
  const sql = ddl.replace(/^\uFEFF/, '').replace(PSQL_PARTS, (part) => part.replace(/[^\n]+/g, ''))
  const schema = new Schema()
  let statements: Node[]
  try {
    statements = parseStatements(sql)
  } catch (cause) {
    const { cursorPosition = 0 } =
      (cause as { sqlDetails?: { cursorPosition?: number } }).sqlDetails ?? {}
    throw new SetupError(
      `${file}, line ${[...sql].slice(0, cursorPosition).filter((letter) => letter === '\n').length + 1}: ${messageOf(cause)}. It must be SQL for PostgreSQL.`,
      { cause },
    )
  }
  for (const statement of statements) schema.run(statement)
  // Postgres passes on columns but no key, and a doctype needs one.
  for (const table of schema.tables.values())
    if (table.inherits && table.primaryKey.length === 0)
      table.primaryKey = schema.tables.get(keyOfTable(table.inherits))?.primaryKey ?? []
  return { tables: [...schema.tables.values()], notes: schema.notes }
}
