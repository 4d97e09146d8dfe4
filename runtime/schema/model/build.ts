import { isFreeText, isShortText } from '../field-types/traits.ts'
import { toList } from '../json.ts'
import { camelToLabel, indexByName } from '../naming.ts'
import { defaultTableName, fitIdentifier } from '../sql-names.ts'
import { checkCollisions } from './collisions.ts'
import { resolveColumns } from './columns.ts'
import { resolveComputeOrder } from './computed.ts'
import { createDraft, Drafts, type Draft } from './draft.ts'
import { checkExposure } from './exposure/check-exposure.ts'
import { checkFieldRules } from './field-rules.ts'
import { resolveInheritance } from './inheritance.ts'
import { resolvePrimaryKey } from './primary-key.ts'
import { resolveLinks } from './links.ts'
import { checkPermissions } from './permissions.ts'
import { DoctypeError, isError, Report, type Problem } from './problems.ts'
import { checkReferences } from './references.ts'
import type { Doctype, DoctypeSource, Model } from './types.ts'
import { resolveWorkflow } from './workflow.ts'

export interface ModelOptions {
  /** The key of doctypes that name none. Default: `id`. */
  defaultKey?: string
}

const TITLE_NAMES = [/^(?:title|name|subject)$/i, /(?:^|_|[a-z](?=[NT]))(?:[nN]ame|[tT]itle)$/, /./]

function guessTitleField(draft: Draft): string | undefined {
  const texts = draft.fields.filter(
    (field) => isShortText(field) && !field.multiple && !field.hidden && !field.generated,
  )
  const title =
    texts.find((field) => field.series) ??
    TITLE_NAMES.map((name) => texts.find((field) => name.test(field.fieldname))).find(Boolean)
  return title?.fieldname
}

function toDoctype(draft: Draft, computeOrder: string[]): Doctype {
  const { name, slug, file, fields, links, primaryKey, owners, workflow, meta } = draft
  const { description, layout, inherits, defaultOrder, actions } = meta
  const titleField = meta.titleField ?? guessTitleField(draft)
  const tuned = fields
    .filter(
      (field) =>
        field.column &&
        !field.multiple &&
        (field.searchOperator ?? field.caseSensitive) !== undefined,
    )
    .map((field) => field.fieldname)
  const titleIsText = fields.some(
    (field) => field.fieldname === titleField && !field.multiple && isFreeText(field),
  )
  return {
    name,
    slug,
    file,
    fields,
    links,
    primaryKey,
    owners,
    workflow,
    computeOrder,
    description,
    layout,
    inherits,
    defaultOrder,
    actions,
    titleField,
    label: meta.label ?? (camelToLabel(name) || name),
    tableName: fitIdentifier(meta.tableName ?? defaultTableName(name)),
    tableSchema: meta.tableSchema ?? 'public',
    managed: meta.managed ?? (meta.readOnly ? false : undefined),
    readOnly: meta.readOnly ?? false,
    singleton: meta.singleton ?? false,
    searchFields: meta.searchFields ?? [
      ...new Set([...(titleIsText ? [titleField!] : []), ...tuned]),
    ],
    indexes: (meta.indexes ?? []).map((index) =>
      Array.isArray(index)
        ? { fields: index, unique: false }
        : { fields: index.fields, unique: index.unique ?? false },
    ),
    renamedFrom: toList(meta.renamedFrom),
    permissions: meta.permissions ?? [],
  }
}

function deepFreeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null && !Object.isFrozen(value))
    Object.values(Object.freeze(value)).forEach(deepFreeze)
  return value
}

/** Resolves doctype files, and finds every problem in them. There is a model only if none is an error. */
export function checkModel(
  sources: readonly DoctypeSource[],
  { defaultKey = 'id' }: ModelOptions = {},
): { model?: Model; problems: Problem[] } {
  const report = new Report()
  const drafts = new Drafts(report)
  for (const source of sources) {
    // A source with no data is a file that was not JSON, which its reader has reported.
    const draft = source.data === undefined ? undefined : createDraft(source, report)
    if (draft) drafts.add(draft)
    else drafts.addBroken(source)
  }

  resolveInheritance(drafts, report)
  for (const draft of drafts.all) {
    resolveWorkflow(draft, report)
    resolvePrimaryKey(draft, defaultKey, report)
  }
  resolveLinks(drafts, report)
  for (const draft of drafts.all) resolveColumns(draft, report)
  const doctypes = drafts.all.map((draft) => {
    checkFieldRules(draft, report)
    checkReferences(draft, drafts, report)
    checkPermissions(draft, drafts, report)
    return toDoctype(draft, resolveComputeOrder(draft, drafts, report))
  })
  checkCollisions(doctypes, report)

  const isSound = !report.problems.some(isError) && doctypes.length === sources.length
  if (isSound) checkExposure(drafts, report)
  const { problems } = report
  return {
    problems,
    model: isSound ? deepFreeze({ doctypes, find: indexByName(doctypes) }) : undefined,
  }
}

/** As `checkModel`, but throws a `DoctypeError` that lists the errors. */
export function buildModel(sources: readonly DoctypeSource[], options?: ModelOptions): Model {
  const { model, problems } = checkModel(sources, options)
  if (!model) throw new DoctypeError(problems)
  return model
}
