import type { Changes, RowHistory } from '../../../schema/api.ts'
import { isSameJson, own, type JsonObject } from '../../../schema/json.ts'
import { isStamp } from '../../../schema/model/columns.ts'
import { lookupKey } from '../../../schema/naming.ts'
import { ownerKeyOf } from '../../database/rows.ts'
import { runPrepared } from '../../database/sql.ts'
import { changedColumns, isDirty, isMoved, type Change } from '../changes/change.ts'
import { actionOf, type Write } from '../changes/context.ts'
import { CHANNEL, noticesOf } from './notices.ts'

function describe(change: Change): Changes {
  const { table, operation, before, record, parent } = change
  const columns = operation === 'delete' ? [...table.columns.values()] : changedColumns(change)
  const values = columns
    .filter(
      (column) =>
        !isStamp(column.field) &&
        column.field.implicit !== 'key' &&
        !(operation !== 'update' && parent?.relation.to.includes(column)),
    )
    .map(
      ({ field: { fieldname } }) =>
        [
          fieldname,
          {
            old: own(before, fieldname) ?? null,
            new: operation === 'delete' ? null : record[fieldname],
          },
        ] as const,
    )
    .filter(([, value]) => !isSameJson(value.old, value.new))
  const moved =
    operation === 'update' && isMoved(change) && before!._position !== null
      ? [['_position', { old: before!._position, new: record._position }]]
      : []

  const children = [
    ...[...change.children].flatMap(([relation, rows]) =>
      rows.map((child) => ({ relation, change: child })),
    ),
    ...change.carried,
  ]
  const lists = [
    ...Map.groupBy(
      children.filter((child) => isDirty(child.change) || isMoved(child.change)),
      (child) => child.relation.name,
    ),
  ].map(([name, rows]) => [
    name,
    {
      rows: rows.map(({ change: child }): RowHistory => ({
        _id: child.record._id as string,
        action: child.operation,
        changes: describe(child),
      })),
    },
  ])
  return Object.fromEntries([...values, ...moved, ...lists])
}

/** An owned row has no entries of its own: they are part of its owner's. */
function isOwned({ table, before, record }: Change): boolean {
  return table.owners.some(({ relation }) =>
    [before, record].some((row: JsonObject | undefined) => ownerKeyOf(relation, row)),
  )
}

const NOTIFY = `select pg_notify('${CHANNEL}', notice) from unnest($1::text[]) notice`

/** Writes one entry for each record, and tells the listening instances. Both are one statement, in the action's transaction. */
export async function recordChanges(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): Promise<void> {
  const { db, session } = write
  const changes = session.hasBookkeeping
    ? roots.filter((change) => !isOwned(change) && (isNamedAction || isDirty(change)))
    : []
  const notices = noticesOf(write, roots, isNamedAction)
  if (changes.length === 0)
    return void (notices.length > 0 && (await runPrepared(db, NOTIFY, [notices])))
  await runPrepared(
    db,
    `with written as (insert into stonecrop.record_history (doctype, user_id, record_id, action, changes)
    select $2, $3, entry ->> 0, entry ->> 1, entry -> 2 from jsonb_array_elements($4::jsonb) entry) ${NOTIFY}`,
    [
      notices,
      lookupKey(changes[0]!.table.name),
      session.user.id,
      JSON.stringify(
        changes.map((change) => [change.record._id, actionOf(write, change), describe(change)]),
      ),
    ],
  )
}
