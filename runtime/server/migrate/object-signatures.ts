import type { LiveObject, LiveReference } from '../database/catalogue.ts'
import type { LedgerObject } from '../database/ledger.ts'
import { quoteTable } from '../database/sql.ts'
import { tableNameOf } from '../database/tables.ts'
import { keyColumnNamesOf } from './lookups.ts'
import type { TablePair } from './plan-types.ts'
import type { WantedObject } from './wanted-objects.ts'

/**
 * What a constraint or an index does, in the names that tables and columns will have. Two objects
 * with equal signatures do the same job, whatever they are called. A column that no field uses any
 * more is undefined, so it matches nothing that is wanted.
 */
export interface Signature {
  kind: LiveObject['kind']
  columns: (string | undefined)[]
  descending: boolean[]
  shape?: string
  /** For a foreign key, the quoted name of the table that it references. */
  target?: string
  targetColumns?: (string | undefined)[]
  cascades?: boolean
}

/** The managed tables that exist, by their present, quoted names. */
export type PairsByLiveName = Map<string, TablePair>

/** Text that is the same for two signatures exactly if they are equal. */
export function signatureKey(signature: Signature): string {
  const { kind, columns, descending, shape, target, targetColumns, cascades } = signature
  return JSON.stringify([kind, columns, descending, shape, target, targetColumns, cascades])
}

export function signatureOfWanted(object: WantedObject): Signature {
  const columns = object.columns.map((column) => column.name)
  const directions = object.kind === 'index' ? object.descending : undefined
  const descending = columns.map((_, index) => Boolean(directions?.[index]))
  const signature: Signature = { kind: object.kind, columns, descending }
  if ('shape' in object) signature.shape = object.shape
  if (object.kind === 'foreign') {
    const { referenced, owned } = object.foreignKey
    signature.target = quoteTable(tableNameOf(referenced))
    signature.targetColumns = keyColumnNamesOf(referenced)
    signature.cascades = owned
  }
  return signature
}

function futureColumnName(table: TablePair, liveName: string): string | undefined {
  return table.columns.find((column) => column.live?.name === liveName)?.name
}

function futureTargetOf(
  reference: LiveReference,
  pairsByLiveName: PairsByLiveName,
): Pick<Signature, 'target' | 'targetColumns'> {
  const liveName = quoteTable(reference)
  const pair = pairsByLiveName.get(liveName)
  if (pair) {
    const targetColumns = reference.columns.map((name) => futureColumnName(pair, name))
    return { target: quoteTable(pair), targetColumns }
  }
  // An empty table may be dropped to make way for a renamed one. A foreign key to it then has the
  // right name for its target, but the wrong table.
  const isReplaced = [...pairsByLiveName.values()].some((other) => quoteTable(other) === liveName)
  return { target: isReplaced ? undefined : liveName, targetColumns: reference.columns }
}

export function signatureOfLive(
  table: TablePair,
  live: LiveObject,
  recorded: LedgerObject | undefined,
  pairsByLiveName: PairsByLiveName,
): Signature {
  const liveColumns = recorded?.columns ?? live.columns
  const columns = liveColumns.map((name) => futureColumnName(table, name))
  const directions = live.kind === 'index' ? live.descending : undefined
  const descending = columns.map((_, index) => Boolean(directions?.[index]))
  const signature = { kind: live.kind, columns, descending, shape: recorded?.shape }
  if (!live.references) return signature

  const { target, targetColumns } = futureTargetOf(live.references, pairsByLiveName)
  return { ...signature, target, targetColumns, cascades: live.references.cascades }
}
