import { toList } from '../../schema/json.ts'
import { fieldOf } from '../../schema/model/draft.ts'
import type { Doctype, Link, Model } from '../../schema/model/types.ts'
import { lookupKey } from '../../schema/naming.ts'
import type { TablePair } from './plan-types.ts'

/** For each backlink field of a table, the names that the ledger may have for its link. */
export type BacklinkNames = Map<string, string[]>

function namesOfParent(parent: Doctype, pair: TablePair | undefined): string[] {
  return [parent.name, ...toList(pair?.recorded?.doctype), ...parent.renamedFrom].map(lookupKey)
}

function namesOfLink(parent: Doctype, link: Link): string[] {
  return [link.name, ...toList(fieldOf(parent, link.name)?.renamedFrom)]
}

/**
 * A backlink is named after its parent, so its column must follow when the parent, or the parent's
 * field for the child table, is renamed. This lists every `LedgerColumn.owner` that such a column
 * may have, the present one first.
 *
 * @returns the names by the slug of the child doctype
 */
export function findBacklinkNames(
  model: Model,
  pairs: readonly TablePair[],
): Map<string, BacklinkNames> {
  const pairsByDoctype = new Map(pairs.map((pair) => [pair.doctype, pair]))
  const namesBySlug = new Map<string, BacklinkNames>()
  for (const parent of model.doctypes) {
    const parentNames = namesOfParent(parent, pairsByDoctype.get(parent))
    for (const link of parent.links) {
      if (link.direction !== 'back') continue
      const linkNames = namesOfLink(parent, link)
      const paths = parentNames.flatMap((parentName) =>
        linkNames.map((linkName) => `${parentName}.${linkName}`),
      )

      const backlinks: BacklinkNames = namesBySlug.get(link.target) ?? new Map()
      for (const [keyIndex, fieldname] of link.targetFields.entries()) {
        const known = backlinks.get(fieldname) ?? []
        const names = paths.map((path) => `${path}.${keyIndex}`)
        backlinks.set(fieldname, [...known, ...names])
      }
      namesBySlug.set(link.target, backlinks)
    }
  }
  return namesBySlug
}
