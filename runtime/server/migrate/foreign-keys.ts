import type { Doctype, Link, Model } from '../../schema/model/types.ts'
import { targetOf } from './lookups.ts'

/** Fields of one doctype that hold the primary key of another. */
export interface ForeignKey {
  holder: Doctype
  /** The holder's fields, in the order of the key. */
  fields: string[]
  referenced: Doctype
  /** The holder's rows are children, which are deleted with their parent. */
  owned: boolean
  /** At most one row may point at each key. */
  unique: boolean
}

const foreignKeysByModel = new WeakMap<Model, readonly ForeignKey[]>()

function foreignKeyOfLink(source: Doctype, link: Link, model: Model): ForeignKey {
  const target = targetOf(link, model)
  const { owned } = link
  if (link.direction === 'forward') {
    return { holder: source, fields: link.sourceFields, referenced: target, owned, unique: false }
  }
  const unique = !link.many
  return { holder: target, fields: link.targetFields, referenced: source, owned, unique }
}

function collectForeignKeys(model: Model): ForeignKey[] {
  const byId = new Map<string, ForeignKey>()
  for (const source of model.doctypes) {
    for (const link of source.links) {
      const foreignKey = foreignKeyOfLink(source, link, model)
      const { holder, fields, referenced } = foreignKey
      const id = JSON.stringify([holder.slug, fields, referenced.slug])
      const known = byId.get(id)
      if (known) {
        known.owned ||= foreignKey.owned
        known.unique ||= foreignKey.unique
      } else {
        byId.set(id, foreignKey)
      }
    }
  }
  return [...byId.values()]
}

/** Lists each set of fields that holds a key once, however many links use it. */
export function foreignKeysOf(model: Model): readonly ForeignKey[] {
  const foreignKeys = foreignKeysByModel.get(model) ?? collectForeignKeys(model)
  foreignKeysByModel.set(model, foreignKeys)
  return foreignKeys
}
