import type { AlterEnumStmt, CreateEnumStmt, TypeName } from '@pgsql/types'
import type { TableName } from '../../../../runtime/server/database/sql.ts'
import { constantOf } from '../expressions.ts'
import { keyOfTable, type SourceColumn } from '../source.ts'
import { mandatory, namesIn, qualify } from '../syntax-tree.ts'

/** What a column gets from its type. A domain or a serial also brings a default or NOT NULL. */
type ColumnType = Pick<SourceColumn, 'type' | 'notNull' | 'default'>

/** Maps the parser's name for a type to the one that PostgreSQL prints, where they differ. */
const PRINTED_NAMES = new Map([
  ['int2', 'smallint'],
  ['int4', 'integer'],
  ['int8', 'bigint'],
  ['float4', 'real'],
  ['float8', 'double precision'],
  ['bool', 'boolean'],
  ['varchar', 'character varying'],
  ['time', 'time without time zone'],
  ['timestamp', 'timestamp without time zone'],
  ['timestamptz', 'timestamp with time zone'],
])
const SERIAL_TYPES = new Map([
  ['smallserial', 'smallint'],
  ['serial2', 'smallint'],
  ['serial', 'integer'],
  ['serial4', 'integer'],
  ['bigserial', 'bigint'],
  ['serial8', 'bigint'],
])

/** Resolves the names of types, both built-in ones and the enums and domains that DDL declares. */
export class DdlTypes {
  readonly #declared = new Map<string, ColumnType>()

  declare(name: TableName, type: ColumnType): void {
    this.#declared.set(keyOfTable(name), type)
  }

  createEnum({ typeName, vals }: CreateEnumStmt): void {
    const type = { name: 'text', modifiers: [], dimensions: 0, choices: namesIn(vals) }
    this.declare(qualify(namesIn(typeName)), { type, notNull: false })
  }

  /** Columns share the enum's list of choices, so those that exist get the new value too. */
  alterEnum({ typeName, newVal }: AlterEnumStmt): void {
    const declared = this.#declared.get(keyOfTable(qualify(namesIn(typeName))))
    // The parser leaves out a value of '', and the check of the doctype then refuses the choices.
    declared?.type.choices?.push(newVal as string)
  }

  resolve(typeName: TypeName | undefined): ColumnType {
    const { names, typmods = [], arrayBounds = [] } = mandatory(typeName)
    const fullName = qualify(namesIn(names))
    const dimensions = arrayBounds.length

    const declared = this.#declared.get(keyOfTable(fullName))
    if (declared) {
      const type = { ...declared.type, dimensions: declared.type.dimensions + dimensions }
      // The default and the NOT NULL of a domain do not apply to an array of it.
      return dimensions > 0 ? { notNull: false, type } : { ...declared, type }
    }

    const serialType = SERIAL_TYPES.get(fullName.name)
    const name = serialType ?? PRINTED_NAMES.get(fullName.name) ?? fullName.name
    const modifiers = typmods.map((node) => Number(constantOf(node)))
    const type = { name, modifiers, dimensions }
    return serialType ? { type, notNull: true, default: 'computed' } : { type, notNull: false }
  }
}
