import { StonecropError } from '../../../schema/errors.ts'
import { isObject, toList, type JsonObject } from '../../../schema/json.ts'
import { didYouMean, show } from '../../../schema/wording.ts'
import { childrenOf, joinPath, type Change } from '../changes/change.ts'
import { isSameValue } from '../changes/column-values.ts'
import { throwMalformed } from '../changes/row-requests.ts'

const MAX_NAME_LENGTH = 200

/** The labels, by path, of the values in `base` that are no longer what is stored. */
function findStale(change: Change, base: JsonObject): [path: string, label: string][] {
  const { table, before, path } = change
  return Object.entries(base).flatMap(([name, seen]): [string, string][] => {
    const column = table.columns.get(name)
    const relation = table.relations.get(name)
    const at = joinPath(path, name.slice(0, MAX_NAME_LENGTH))
    if (column)
      return isSameValue(column.field, relation && isObject(seen) ? seen._id : seen, before![name])
        ? []
        : [[at, column.field.label]]
    if (!relation && !['_id', '_titles'].includes(name))
      throwMalformed(
        at,
        `"base" names ${show(name)}, which is no field of ${table.doctype.label}.${didYouMean(name, table.columns.keys())}`,
      )
    if (!relation?.owned) return []
    const stored = new Map(
      change.children
        .get(relation)!
        .filter((child) => child.before && !child.isHidden)
        .map((child) => [child.before!._id, child]),
    )
    const rows = toList(seen ?? undefined)
    const isSame =
      rows.length === stored.size &&
      rows.every((row) => {
        const child = isObject(row) ? stored.get(row._id) : undefined
        return (
          child &&
          findStale(
            child,
            Object.fromEntries(
              Object.entries(row as JsonObject).filter(([key]) => child.table.columns.has(key)),
            ),
          ).length === 0
        )
      })
    return isSame ? [] : [[at, relation.label]]
  })
}

function findStaleInTree(change: Change): [string, string][] {
  return [
    ...(change.base && change.before ? findStale(change, change.base) : []),
    ...childrenOf(change).flatMap(findStaleInTree),
  ]
}

/** Carries the id of the record whose current values the caller needs. */
export class ConflictError extends StonecropError {
  readonly root: Change

  constructor(root: Change, stale: [path: string, label: string][]) {
    const labels = [...new Set(stale.map(([, label]) => label))]
    super(
      'CONFLICT',
      `Somebody else has changed ${labels.join(', ')} since you loaded this ${root.table.doctype.label}.`,
      {
        fieldErrors: Object.fromEntries(
          stale.map(([path, label]) => [path, `${label} was changed by somebody else.`]),
        ),
      },
    )
    this.root = root
  }
}

export function checkBases(roots: readonly Change[]): void {
  for (const root of roots) {
    const stale = findStaleInTree(root)
    if (stale.length > 0) throw new ConflictError(root, stale)
  }
}
