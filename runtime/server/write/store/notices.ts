/** What an action tells the listening instances. PostgreSQL delivers it at the commit, and never after a rollback. */
import { isCategory } from '../../../schema/field-types/traits.ts'
import { LOGIC_WORDS } from '../../../schema/filter-words.ts'
import { isObject, isSameJson, toList } from '../../../schema/json.ts'
import type { Column, Table } from '../../database/tables.ts'
import { toSqlText } from '../../database/values.ts'
import type { Registry } from '../../registry/registry.ts'
import { isDirty, isMoved, changesByLevel, type Change } from '../changes/change.ts'
import { actionOf, type Write } from '../changes/context.ts'

export const CHANNEL = 'stonecrop_change'

/** Past this, a notice says only that a doctype has changed, which keeps memory flat at both ends. */
export const MAX_NAMED_ROWS = 10_000

/** NOTIFY takes less than 8,000. */
const LONGEST_PAYLOAD_BYTES = 7000

/** `before` holds what rules read of a row that is gone or has changed in that, by column. By it, those who could read the row hear of it too. */
export type RowNotice = [id: string, action: string, before?: Record<string, string | null>]

export interface Notice {
  doctype: string
  rows?: RowNotice[]
}

function namesIn(where: unknown): string[] {
  return isObject(where)
    ? Object.entries(where).flatMap(([name, inner]) => [
        name,
        name.split('.')[0]!,
        ...(LOGIC_WORDS.includes(name) ? toList(inner).flatMap(namesIn) : []),
      ])
    : []
}

const ruledColumns = new WeakMap<Table, Column[]>()

/** No more than rules need, since any role of the database may listen. CASL's conditions are not known beforehand, so the usual subjects stand for them. */
export function ruledColumnsOf(table: Table, registry: Registry): Column[] {
  if (!ruledColumns.has(table)) {
    const names = table.doctype.permissions.flatMap(({ where }) => namesIn(where))
    const isUsual = ({ field }: Column): boolean =>
      isCategory(field) || field.fieldname === 'createdBy'
    ruledColumns.set(table, [
      ...new Set([
        ...names.flatMap(
          (name) => table.columns.get(name) ?? table.relations.get(name)?.from ?? [],
        ),
        ...table.owners.flatMap(({ relation }) => relation.to),
        ...(registry.ability ? [...table.key, ...[...table.columns.values()].filter(isUsual)] : []),
      ]),
    ])
  }
  return ruledColumns.get(table)!
}

function describeRow(write: Write, change: Change): RowNotice {
  const { table, operation, before, record } = change
  const columns = before ? ruledColumnsOf(table, write.session.registry) : []
  const row: RowNotice = [record._id as string, actionOf(write, change)]
  const mayHaveLeft = columns.some(
    ({ field: { fieldname } }) =>
      operation === 'delete' || !isSameJson(before![fieldname], record[fieldname]),
  )
  if (mayHaveLeft)
    row.push(
      Object.fromEntries(
        columns.map(({ name, field, type }) => [
          name,
          toSqlText(field, type, before![field.fieldname]),
        ]),
      ),
    )
  return row
}

function pack(doctype: string, rows: readonly RowNotice[]): string[] {
  const whole = JSON.stringify({ doctype, rows })
  if (Buffer.byteLength(whole) <= LONGEST_PAYLOAD_BYTES) return [whole]
  if (rows.length === 1)
    return rows[0]![2] ? pack(doctype, [[rows[0]![0], rows[0]![1]]]) : [JSON.stringify({ doctype })]
  const size = Math.max(
    1,
    Math.floor(((rows.length * LONGEST_PAYLOAD_BYTES) / Buffer.byteLength(whole)) * 0.9),
  )
  return Array.from({ length: Math.ceil(rows.length / size) }, (_, part) =>
    pack(doctype, rows.slice(part * size, (part + 1) * size)),
  ).flat()
}

/** The payloads for a tree of changes. PostgreSQL sends equal ones once. */
export function noticesOf(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): string[] {
  const { announced } = write.transaction
  return changesByLevel(roots).flatMap((set) => {
    const [doctype, changes] = [
      set[0]!.table.slug,
      set.filter(
        (change) => (isNamedAction && !change.parent) || isDirty(change) || isMoved(change),
      ),
    ]
    if (changes.length === 0) return []
    announced.set(doctype, (announced.get(doctype) ?? 0) + changes.length)
    return announced.get(doctype)! > MAX_NAMED_ROWS
      ? JSON.stringify({ doctype })
      : pack(
          doctype,
          changes.map((change) => describeRow(write, change)),
        )
  })
}
