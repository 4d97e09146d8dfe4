import type { DoctypeMeta, LinkDeclaration, PermissionRule } from '../definitions/doctype.ts'
import type { FetchStrategy, FieldMeta } from '../definitions/field.ts'
import type { ActionDefinition } from '../definitions/workflow.ts'
import type { ValueSpec } from '../field-types/field-type.ts'
import type { DoctypeKey } from '../keys/table.ts'

/** One doctype file, parsed as JSON but not yet checked. */
export interface DoctypeSource {
  file: string
  data: unknown
}

export type Field = FieldMeta & {
  label: string
  component: string
  /** Why the field exists, where no file declares it. */
  implicit?: 'key' | 'status' | 'backlink' | 'stamp'
  /** For a Link: the type of its target's key. */
  key?: ValueSpec
  /** It is filled on creation if the caller leaves it empty. */
  generated?: boolean
}

/** A relation between two doctypes: a Link field, a child table or an entry of `links`. */
export interface Link {
  name: string
  label: string
  /** The slug of the linked doctype. */
  target: string
  cardinality: LinkDeclaration['cardinality']
  many: boolean
  required: boolean
  owned: boolean
  /** `forward`: this doctype holds the target's key. `back`: the target holds ours. */
  direction: 'forward' | 'back'
  /** The fields here that equal `targetFields`, in order. */
  sourceFields: string[]
  targetFields: string[]
  /** False for a bare Link field, which stays a key unless a read names it. */
  declared: boolean
  fetch?: FetchStrategy
  component?: string
}

export type Action = ActionDefinition & {
  label: string
  /** Where it leads from each state, for an XState event whose target depends on the state. */
  transitions?: Record<string, string>
}

export interface Workflow {
  states: string[]
  initial?: string
  actions: Record<string, Action>
  lockedStates: string[]
}

/**
 * What the validator and the evaluator need of a doctype. The metadata that is sent to browsers has
 * it too.
 */
export interface RecordShape {
  fields: readonly Field[]
  links?: readonly Link[]
  /** The formula and fetchFrom fields, each after those that it reads. */
  computeOrder?: readonly string[]
}

export type DoctypeLookup = (nameOrSlug: string) => RecordShape | undefined

/** The keys that the model works out, or gives a default or another form. See `toDoctype`. */
interface ResolvedKeys extends RecordShape {
  name: string
  label: string
  /** Without the route parameters that a file's `slug` may have. */
  slug: string
  file: string
  tableName: string
  tableSchema: string
  readOnly: boolean
  singleton: boolean
  fields: Field[]
  links: Link[]
  computeOrder: string[]
  /** Empty for a view or a table with no key. */
  primaryKey: string[]
  /** The links through which other doctypes own records of this one. */
  owners: { doctype: string; link: string }[]
  workflow?: Workflow
  titleField?: string
  searchFields: string[]
  indexes: { fields: string[]; unique: boolean }[]
  renamedFrom: string[]
  permissions: PermissionRule[]
}

/** Every other key reaches the model as its file has it. */
type UnchangedKey = Exclude<DoctypeKey, keyof ResolvedKeys | '$schema'>

export interface Doctype extends ResolvedKeys, Pick<DoctypeMeta, UnchangedKey> {}

/** Every doctype, with inheritance, links, keys and columns resolved. It is frozen. */
export interface Model {
  doctypes: readonly Doctype[]
  /** Finds a doctype by its name or slug, in any casing. */
  find: (nameOrSlug: string) => Doctype | undefined
}
