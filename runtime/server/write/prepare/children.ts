import { StonecropError } from '../../../schema/errors.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { READ } from '../../access/rule.ts'
import type { Relation } from '../../database/tables.ts'
import { fetchLimitOf } from '../../read/selection.ts'
import {
  createChange,
  joinPath,
  withFewUnknownFields,
  type Change,
  type RowRequest,
} from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { parsePatch, type Patch } from '../changes/patch.ts'
import { canonicalId, throwMalformed } from '../changes/row-requests.ts'
import { admitRoots, type RowRights } from '../rules/authorize.ts'
import { openChanges } from './open.ts'

/** The values that tie a row to `parent`. They are undefined while the database has yet to give the parent its key. */
export function backlinkValues(relation: Relation, parent: JsonObject): JsonObject {
  return Object.fromEntries(
    relation.targetFields.map((name, index) => [name, own(parent, relation.sourceFields[index]!)]),
  )
}

/** The rows of one child table of one parent, as they are edited. */
export class ChildList {
  readonly #parent: Change
  readonly #relation: Relation
  readonly #path: string
  readonly #fixed: JsonObject
  /** The rows that stay, in order. */
  #kept: Change[]
  readonly #removed: Change[] = []
  #byId: Map<string, Change> | undefined
  /** For each row that the caller may not read, what they may do with it nonetheless. */
  readonly #hiddenRights = new Map<Change, RowRights>()

  /** @param rights the caller's on each stored row, where rules bind them */
  constructor(
    parent: Change,
    relation: Relation,
    stored: readonly JsonObject[],
    rights: readonly RowRights[] = [],
  ) {
    this.#parent = parent
    this.#relation = relation
    this.#path = joinPath(parent.path, relation.name)
    this.#fixed = backlinkValues(relation, parent.record)
    const operation = parent.operation === 'delete' ? 'delete' : 'update'
    this.#kept = stored.map((row) =>
      createChange(relation.table, operation, { data: {}, path: '' }, row, {
        change: parent,
        relation,
      }),
    )
    for (const [index, child] of this.#kept.entries()) {
      const may = rights[index]
      if (!may || may(READ)) continue
      child.isHidden = true
      this.#hiddenRights.set(child, may)
    }
  }

  async apply(write: Write, written: unknown): Promise<void> {
    const patch = parsePatch(write, this.#relation, written, this.#path, this.#fixed)
    if (patch.rows)
      this.#replace(patch.rows, write.importing ? Infinity : fetchLimitOf(this.#relation))
    else await this.#patch(write, patch)
    if (!this.#relation.many && this.#kept.length > 1)
      throwMalformed(this.#path, `${this.#relation.label} holds one record at most.`)
  }

  /** Hands the rows to the parent. */
  finish(): void {
    settleChildren(this.#parent, this.#relation, this.#kept, this.#removed)
  }

  /** A row that the caller may not read is found only for a right that they have on it. */
  #find(id: string, right: string): Change | undefined {
    const { table } = this.#relation
    this.#byId ??= new Map(
      this.#kept
        .filter((child) => child.before)
        .map((child) => [canonicalId(table, child.before!._id as string), child]),
    )
    const child = this.#byId.get(canonicalId(table, id))
    return child?.isHidden && !this.#hiddenRights.get(child)?.(right) ? undefined : child
  }

  #require(id: string, right: string): Change {
    const child = this.#find(id, right)
    if (!child)
      throw new StonecropError(
        'NOT_FOUND',
        `${this.#relation.label} of this ${this.#parent.table.doctype.label} has no row ${show(id)}.`,
      )
    return child
  }

  #create({ data }: RowRequest): Change {
    return createChange(
      this.#relation.table,
      'create',
      { data, path: '', fixed: this.#fixed },
      undefined,
      { change: this.#parent, relation: this.#relation },
    )
  }

  #edit(child: Change, { data, base, id }: RowRequest): Change {
    if (child.fixed)
      throwMalformed(
        this.#path,
        `The row ${show(id)} of ${this.#relation.label} is named twice. Name each once.`,
      )
    return Object.assign(child, {
      data: withFewUnknownFields(child.table, data),
      base,
      fixed: this.#fixed,
    })
  }

  #remove(children: ReadonlySet<Change>): void {
    this.#kept = this.#kept.filter((child) => !children.has(child))
    this.#removed.push(...children)
  }

  #replace(rows: RowRequest[], limit: number): void {
    const { label, many } = this.#relation
    const seen = this.#kept.filter((child) => !child.isHidden)
    // The caller may have seen only the first rows, and cannot mean to delete the rest.
    if (seen.length > limit) {
      throw new StonecropError(
        'LIMIT',
        `${label} has ${seen.length} rows, more than its fetch limit of ${limit}, so an array cannot replace it. Send a patch: { create, update, delete }.`,
      )
    }
    const next = rows.map((row) => {
      const stored =
        row.id === undefined
          ? many
            ? undefined
            : seen[0]
          : row.data._id && this.#parent.before
            ? this.#require(row.id, 'update')
            : this.#find(row.id, 'update')
      return stored ? this.#edit(stored, row) : this.#create(row)
    })
    const staying = new Set(next)
    for (const child of seen.filter((stored) => !staying.has(stored)))
      this.#removed.push(Object.assign(child, { operation: 'delete' }))
    this.#arrange(next)
  }

  /** Puts the rows in an order. Those that the caller may not read, and so did not name, keep their places. */
  #arrange(ordered: readonly Change[]): void {
    const named = new Set(ordered)
    const arranged = [...ordered]
    for (const [index, child] of this.#kept.entries()) {
      if (child.isHidden && !named.has(child)) arranged.splice(index, 0, child)
    }
    this.#kept = arranged
  }

  async #patch(write: Write, patch: Patch): Promise<void> {
    const { table, targetFields } = this.#relation
    const arriving = [...new Set(patch.connect)]
      .filter((id) => !this.#find(id, 'update'))
      .map((id) => ({ id, data: {}, path: this.#path }))
    const arrivals =
      arriving.length > 0
        ? await openChanges(write, table, arriving, 'act', (opened) => admitRoots(write, opened))
        : []
    for (const child of arrivals) {
      Object.assign(child, {
        grant: undefined,
        parent: { change: this.#parent, relation: this.#relation },
      })
      Object.assign(child.record, this.#fixed, table.position && { _position: null })
      this.#kept.push(child)
      this.#byId!.set(canonicalId(table, child.before!._id as string), child)
    }
    for (const request of patch.update) this.#edit(this.#require(request.id!, 'update'), request)
    const detached = Object.fromEntries(targetFields.map((name) => [name, null]))
    this.#remove(
      new Set([
        ...patch.delete.map((id) =>
          Object.assign(this.#require(id, 'delete'), { operation: 'delete' }),
        ),
        ...patch.disconnect.map((id) =>
          Object.assign(this.#require(id, 'delete'), { fixed: detached, isDetached: true }),
        ),
      ]),
    )
    const created = new Map(
      patch.create.map((request) => [request.data._id ?? request, this.#create(request)]),
    )
    if (created.size < patch.create.length)
      throwMalformed(
        this.#path,
        `Two new rows of ${this.#relation.label} have one _id. Give each its own, or none.`,
      )
    this.#kept = [...this.#kept, ...created.values()]

    if (!patch.order) return
    if (!table.position)
      throwMalformed(
        this.#path,
        `The table of ${this.#relation.label} has no _position column, so its rows have no order to change.`,
      )
    // Rows that the order leaves out follow in the order that they had.
    const kept = new Set(this.#kept)
    const named = [...new Set(patch.order)]
      .map((id) => created.get(id) ?? this.#require(id, READ))
      .filter((child) => kept.has(child))
    this.#arrange([...new Set([...named, ...this.#kept.filter((child) => !child.isHidden)])])
  }
}

/** Gives the rows their paths and positions. A row keeps its position if that is still in order, so that few are written. */
export function settleChildren(
  parent: Change,
  relation: Relation,
  kept: Change[],
  removed: Change[],
): void {
  const path = joinPath(parent.path, relation.name)
  const isEdited =
    removed.length > 0 ||
    own(parent.data, relation.name) !== undefined ||
    kept.some((child) => !child.before)
  let last = 0
  let seenCount = 0
  for (const child of kept) {
    // A path counts the rows as the caller sees them.
    child.path = relation.many && !child.isHidden ? joinPath(path, seenCount++) : path
    if (relation.table.position && isEdited)
      last = child.record._position = Math.max(
        last + 1,
        (child.record._position as number | null) ?? 0,
      )
  }
  for (const child of removed) child.path = path
  parent.children.set(relation, [...kept, ...removed])
  parent.record[relation.name] = relation.many
    ? kept.map((child) => child.record)
    : (kept[0]?.record ?? null)
}
