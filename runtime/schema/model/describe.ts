import type { ResolvedDoctypeMeta } from '../api.ts'
import { hasChoices, isFreeText } from '../field-types/traits.ts'
import type { Doctype, Link } from './types.ts'

/** All that can be granted on a doctype. An action called save or delete goes by the built-in right. */
export function rightsOf({ readOnly, workflow }: Doctype): string[] {
  const actions = Object.keys(workflow?.actions ?? {}).filter(
    (name) => !['save', 'delete'].includes(name.toLowerCase()),
  )
  return readOnly ? ['read'] : [...new Set(['read', 'create', 'update', 'delete', ...actions])]
}

function referrersIn(holder: Doctype, target: Doctype): ResolvedDoctypeMeta['referrers'] {
  const links = holder.links.filter(
    (link) =>
      link.target === target.slug &&
      link.direction === 'forward' &&
      !link.many &&
      link.sourceFields.length === 1,
  )
  return links.map(({ label, sourceFields: [fieldname] }) => {
    const declared = target.links.find(
      (link) =>
        link.direction === 'back' &&
        link.target === holder.slug &&
        link.targetFields[0] === fieldname,
    )
    return {
      doctype: holder.slug,
      fieldname: fieldname!,
      label:
        declared?.label ??
        (links.length > 1 || holder === target ? `${holder.label} (${label})` : holder.label),
    }
  })
}

function textTitleOf(doctype: Doctype | undefined): string | undefined {
  return doctype?.fields.find(
    (field) =>
      field.fieldname === doctype.titleField &&
      !field.multiple &&
      (isFreeText(field) || hasChoices(field)),
  )?.fieldname
}

/**
 * What a browser may know of a doctype.
 *
 * @param all the doctypes that the caller may read
 * @param keepsOrder whether the target's table stores the order of child rows
 */
export function describeDoctype(
  doctype: Doctype,
  all: readonly Doctype[],
  keepsOrder: (link: Link) => boolean,
): ResolvedDoctypeMeta {
  const {
    name,
    slug,
    label,
    description,
    tableName,
    fields,
    primaryKey,
    titleField,
    searchFields,
    defaultOrder,
  } = doctype
  const { readOnly, singleton, workflow, layout, inherits, computeOrder, actions } = doctype
  return {
    name,
    slug,
    label,
    description,
    tableName,
    fields,
    primaryKey,
    titleField,
    searchFields,
    defaultOrder,
    readOnly,
    singleton,
    workflow,
    layout,
    inherits,
    computeOrder,
    actions,
    links: Object.fromEntries(
      doctype.links.map((link) => [
        link.name,
        {
          ...link,
          ordered: link.owned && keepsOrder(link),
          titleField: textTitleOf(all.find((target) => target.slug === link.target)),
        },
      ]),
    ),
    isChild: doctype.owners.length > 0,
    can: rightsOf(doctype),
    referrers: all
      .filter((other) => other.owners.length === 0)
      .flatMap((other) => referrersIn(other, doctype)),
  }
}
