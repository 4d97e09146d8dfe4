import { StonecropError } from '../../../schema/errors.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { READ } from '../../access/rule.ts'
import type { Relation } from '../../database/tables.ts'
import { fetchLimitOf } from '../../read/selection.ts'
import {
  createChange,
  isStored,
  joinPath,
  withFewUnknownFields,
  type Change,
  type LinkedChange,
  type RowRequest,
} from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { backlinkValues, emptyBacklinkValues } from '../changes/links.ts'
import { parsePatch, type Patch } from '../changes/patch.ts'
import { canonicalId, rowNotFoundError, throwMalformed } from '../changes/row-requests.ts'
import type { RowRights } from '../rules/row-rights.ts'
import { openChanges } from './open.ts'

/** New rows, by the `_id` that the caller made up for them, or else by their request. */
type CreatedRows = Map<unknown, Change>

/** The rows of one child table of one parent, while the caller's edits are applied to them. */
export class ChildList {
  readonly #parent: Change
  readonly #relation: Relation
  readonly #path: string
  /** The values that tie each row to the parent. */
  readonly #backlink: JsonObject
  /** The rows that stay, in order. */
  #kept: Change[] = []
  readonly #removed: Change[] = []
  /** The stored rows by their canonical ids. It is built when an id is first looked up. */
  #storedById: Map<string, Change> | undefined
  /** For each row that the caller may not read, what they may do with it nonetheless. */
  readonly #hiddenRights = new Map<Change, RowRights>()

  /** @param rights the caller's rights on each stored row, where rules bind them */
  constructor(
    parent: Change,
    relation: Relation,
    storedRows: readonly JsonObject[],
    rights: readonly RowRights[] = [],
  ) {
    this.#parent = parent
    this.#relation = relation
    this.#path = joinPath(parent.path, relation.name)
    this.#backlink = backlinkValues(relation, parent.record)

    const operation = parent.operation === 'delete' ? 'delete' : 'update'
    for (const [index, row] of storedRows.entries()) {
      const request = { data: {}, path: '' }
      const child = createChange(relation.table, operation, request, row, this.#linkToParent())
      this.#kept.push(child)
      const hasRight = rights[index]
      if (hasRight && !hasRight(READ)) {
        child.isHidden = true
        this.#hiddenRights.set(child, hasRight)
      }
    }
  }

  /** @param input the caller's value for the link: an array, one record or a patch */
  async apply(write: Write, input: unknown): Promise<void> {
    const relation = this.#relation
    const patch = parsePatch(
      write,
      { relation, path: this.#path, parentKey: this.#backlink },
      input,
    )
    if (patch.rows) {
      this.#replace(patch.rows, write.importing ? Infinity : fetchLimitOf(relation))
    } else {
      await this.#patch(write, patch)
    }
    if (!relation.many && this.#kept.length > 1) {
      throwMalformed(this.#path, `${relation.label} holds one record at most.`)
    }
  }

  /** Hands the rows to the parent. */
  finish(): void {
    attachChildren(this.#parent, this.#relation, this.#kept, this.#removed)
  }

  #linkToParent(): LinkedChange {
    return { change: this.#parent, relation: this.#relation }
  }

  #visibleRows(): Change[] {
    return this.#kept.filter((child) => !child.isHidden)
  }

  #index(): Map<string, Change> {
    const { table } = this.#relation
    this.#storedById ??= new Map(
      this.#kept
        .filter(isStored)
        .map((child) => [canonicalId(table, child.before._id as string), child]),
    )
    return this.#storedById
  }

  /** A row that the caller may not read is found only for a right that they have on it. */
  #find(id: string, right: string): Change | undefined {
    const child = this.#index().get(canonicalId(this.#relation.table, id))
    if (!child?.isHidden) return child
    return this.#hiddenRights.get(child)?.(right) ? child : undefined
  }

  #require(id: string, right: string): Change {
    const child = this.#find(id, right)
    if (!child) throw rowNotFoundError(this.#parent.table, this.#relation, id)
    return child
  }

  #create({ data }: RowRequest): Change {
    const request = { data, path: '', fixed: this.#backlink }
    return createChange(this.#relation.table, 'create', request, undefined, this.#linkToParent())
  }

  #edit(child: Change, { data, base, id }: RowRequest): Change {
    // A stored row gets its fixed values with its first edit.
    if (child.fixed) {
      const { label } = this.#relation
      throwMalformed(this.#path, `The row ${show(id)} of ${label} is named twice. Name each once.`)
    }
    child.data = withFewUnknownFields(child.table, data)
    child.base = base
    child.fixed = this.#backlink
    return child
  }

  /**
   * Puts the rows in an order. Those that the caller may not read, and did not name, keep their
   * places.
   */
  #arrange(ordered: readonly Change[]): void {
    const named = new Set(ordered)
    const arranged = [...ordered]
    for (const [index, child] of this.#kept.entries()) {
      if (child.isHidden && !named.has(child)) arranged.splice(index, 0, child)
    }
    this.#kept = arranged
  }

  /** The stored row that a row of an array stands for, if any. */
  #match({ id, data }: RowRequest, visible: readonly Change[]): Change | undefined {
    if (id === undefined) return this.#relation.many ? undefined : visible[0]
    // A key may be that of a new row. So may an `_id` under a new parent, which is then a copy.
    const mustExist = Boolean(data._id) && isStored(this.#parent)
    return mustExist ? this.#require(id, 'update') : this.#find(id, 'update')
  }

  #replace(rows: readonly RowRequest[], fetchLimit: number): void {
    const visible = this.#visibleRows()
    // The caller may have seen only the first rows, and cannot mean to delete the rest.
    if (visible.length > fetchLimit) {
      throw new StonecropError(
        'LIMIT',
        `${this.#relation.label} has ${visible.length} rows, more than its fetch limit of ${fetchLimit}, ` +
          'so an array cannot replace it. Send a patch: { create, update, delete }.',
      )
    }
    const next = rows.map((row) => {
      const stored = this.#match(row, visible)
      return stored ? this.#edit(stored, row) : this.#create(row)
    })
    const staying = new Set(next)
    for (const child of visible) {
      if (staying.has(child)) continue
      child.operation = 'delete'
      this.#removed.push(child)
    }
    this.#arrange(next)
  }

  async #patch(write: Write, patch: Patch): Promise<void> {
    await this.#connect(write, patch.connect)
    for (const request of patch.update) this.#edit(this.#require(request.id, 'update'), request)
    this.#remove(patch)
    const created = this.#append(patch.create)
    if (patch.order) this.#reorder(patch.order, created)
  }

  /** Moves stored rows here, from other parents or from none. */
  async #connect(write: Write, ids: readonly string[]): Promise<void> {
    const { table } = this.#relation
    const requests = [...new Set(ids)]
      .filter((id) => !this.#find(id, 'update'))
      .map((id) => ({ id, data: {}, path: this.#path }))
    if (requests.length === 0) return

    for (const child of await openChanges(write, { table, requests, operation: 'act' })) {
      // The row was admitted where it is. It is admitted again later, as a row of this parent.
      child.grant = undefined
      child.parent = this.#linkToParent()
      Object.assign(child.record, this.#backlink)
      if (table.position) child.record._position = null
      this.#kept.push(child)
      this.#index().set(canonicalId(table, child.record._id as string), child)
    }
  }

  #remove(patch: Patch): void {
    const leaving = new Set<Change>()
    for (const id of patch.delete) {
      const child = this.#require(id, 'delete')
      child.operation = 'delete'
      leaving.add(child)
    }
    for (const id of patch.disconnect) {
      const child = this.#require(id, 'delete')
      child.fixed = emptyBacklinkValues(this.#relation)
      child.isDetached = true
      leaving.add(child)
    }
    this.#kept = this.#kept.filter((child) => !leaving.has(child))
    this.#removed.push(...leaving)
  }

  #append(requests: readonly RowRequest[]): CreatedRows {
    const created: CreatedRows = new Map(
      requests.map((request) => [request.data._id ?? request, this.#create(request)]),
    )
    if (created.size < requests.length) {
      const { label } = this.#relation
      throwMalformed(
        this.#path,
        `Two new rows of ${label} have one _id. Give each its own, or none.`,
      )
    }
    this.#kept = [...this.#kept, ...created.values()]
    return created
  }

  /** The rows that `ids` leaves out follow the others, in the order that they had. */
  #reorder(ids: readonly string[], created: CreatedRows): void {
    const { table, label } = this.#relation
    if (!table.position) {
      throwMalformed(
        this.#path,
        `The table of ${label} has no _position column, so its rows have no order to change.`,
      )
    }
    const kept = new Set(this.#kept)
    const named = [...new Set(ids)]
      .map((id) => created.get(id) ?? this.#require(id, READ))
      .filter((child) => kept.has(child))
    this.#arrange([...new Set([...named, ...this.#visibleRows()])])
  }
}

/** A path counts the rows as the caller sees them. */
function assignPaths(children: readonly Change[], listPath: string, isList: boolean): void {
  let visibleCount = 0
  for (const child of children) {
    if (isList && !child.isHidden) {
      child.path = joinPath(listPath, visibleCount)
      visibleCount++
    } else {
      child.path = listPath
    }
  }
}

/** A row keeps its position if that is still in order, so that few rows are written. */
function assignPositions(children: readonly Change[]): void {
  let position = 0
  for (const { record } of children) {
    position = Math.max(position + 1, (record._position as number | null) ?? 0)
    record._position = position
  }
}

/** Makes the rows the parent's children, with their paths and positions. */
export function attachChildren(
  parent: Change,
  relation: Relation,
  kept: readonly Change[],
  removed: readonly Change[],
): void {
  const listPath = joinPath(parent.path, relation.name)
  assignPaths(kept, listPath, relation.many)
  for (const child of removed) child.path = listPath

  const isEdited =
    removed.length > 0 || own(parent.data, relation.name) !== undefined || !kept.every(isStored)
  if (relation.table.position && isEdited) assignPositions(kept)

  const records = kept.map((child) => child.record)
  parent.children.set(relation, [...kept, ...removed])
  parent.record[relation.name] = relation.many ? records : (records[0] ?? null)
}
