/**
 * Every key of a doctype file. A key in definitions/ that has no entry here does not compile.
 * The client imports this file, so it holds data only and imports types only.
 */
import type {
  DoctypeMeta,
  IndexDeclaration,
  Layout,
  LayoutSection,
  LayoutTab,
  LinkDeclaration,
  PermissionRule,
} from '../definitions/doctype.ts'
import type { FetchStrategy, FieldButton, FieldMeta, FieldOptions } from '../definitions/field.ts'
import type { ActionDefinition, WorkflowMeta } from '../definitions/workflow.ts'
import type { DoctypeKeyEntry, FieldNaming, KeyTable, PartName } from './types.ts'

export const DOCTYPE_KEYS = {
  $schema: { inherited: false, browser: false, names: 'nothing' },
  name: { inherited: false, browser: 'String!', names: 'nothing' },
  slug: { inherited: false, browser: 'String!', names: 'nothing' },
  label: { inherited: false, browser: 'String!', names: 'nothing' },
  description: { inherited: false, browser: 'String', names: 'nothing' },
  tableName: { inherited: false, browser: 'String!', names: 'nothing' },
  tableSchema: { inherited: true, browser: false, names: 'nothing' },
  managed: { inherited: false, browser: false, names: 'nothing' },
  renamedFrom: { inherited: false, browser: false, names: 'nothing' },
  fields: { inherited: 'merged', browser: '[JSON!]!', names: { insideEach: 'field' } },
  links: { inherited: 'merged', browser: 'JSON!', names: { insideEach: 'link' } },
  workflow: { inherited: true, browser: 'JSON', names: { inside: 'workflow' } },
  layout: { inherited: true, browser: 'JSON', names: { inside: 'layout' } },
  inherits: { inherited: false, browser: 'String', names: 'nothing' },
  primaryKey: { inherited: true, browser: '[String!]!', names: 'primaryKey' },
  titleField: { inherited: true, browser: 'String', names: 'column' },
  searchFields: { inherited: true, browser: '[String!]!', names: 'searchFields' },
  defaultOrder: { inherited: true, browser: 'String', names: 'order' },
  readOnly: { inherited: false, browser: 'Boolean!', names: 'nothing' },
  singleton: { inherited: false, browser: 'Boolean!', names: 'nothing' },
  actions: { inherited: true, browser: 'JSON', names: 'triggers' },
  indexes: { inherited: true, browser: false, names: { insideEach: 'index' } },
  permissions: { inherited: true, browser: false, names: { insideEach: 'rule' } },
} as const satisfies KeyTable<DoctypeMeta, DoctypeKeyEntry>

export type DoctypeKey = keyof typeof DOCTYPE_KEYS

/** The keys of a doctype that `stonecropMeta` gives. */
export type BrowserKey = {
  [Key in DoctypeKey]: (typeof DOCTYPE_KEYS)[Key]['browser'] extends false ? never : Key
}[DoctypeKey]

export const DOCTYPE_KEY_NAMES = Object.keys(DOCTYPE_KEYS) as DoctypeKey[]

export const BROWSER_KEYS = DOCTYPE_KEY_NAMES.filter(
  (key): key is BrowserKey => DOCTYPE_KEYS[key].browser !== false,
)

// The keys below are inherited, and reach browsers, together with the doctype's key that holds
// them. So each says only how it names fields.

const FIELD_KEYS: KeyTable<FieldMeta> = {
  // These two declare a name. They do not refer to another field.
  fieldname: 'nothing',
  renamedFrom: 'nothing',
  fieldtype: 'nothing',
  label: 'nothing',
  component: 'nothing',
  options: { inside: 'fieldOptions' },
  required: 'nothing',
  readOnly: 'nothing',
  edit: 'nothing',
  hidden: 'nothing',
  inList: 'nothing',
  width: 'nothing',
  align: 'nothing',
  help: 'nothing',
  buttons: { insideEach: 'button' },
  column: 'nothing',
  default: 'nothing',
  unique: 'nothing',
  index: 'nothing',
  min: 'nothing',
  max: 'nothing',
  pattern: 'nothing',
  multiple: 'nothing',
  series: 'nothing',
  visibleWhen: 'expression',
  requiredWhen: 'expression',
  readOnlyWhen: 'expression',
  formula: 'expression',
  fetchFrom: 'path',
  searchOperator: 'nothing',
  caseSensitive: 'nothing',
  backlink: 'backlink',
  fetch: { inside: 'fetch' },
}

const FIELD_OPTION_KEYS: KeyTable<FieldOptions> = {
  precision: 'nothing',
  scale: 'nothing',
  big: 'nothing',
  uuid: 'nothing',
  timezone: 'nothing',
  currency: 'nothing',
  language: 'nothing',
}

const BUTTON_KEYS: KeyTable<FieldButton> = {
  action: 'nothing',
  label: 'nothing',
  icon: 'nothing',
}

const FETCH_KEYS: KeyTable<FetchStrategy> = {
  method: 'nothing',
  limit: 'nothing',
  handler: 'nothing',
}

const LINK_KEYS: KeyTable<LinkDeclaration> = {
  target: 'nothing',
  cardinality: 'nothing',
  backlink: 'backlink',
  fieldname: 'linkFieldname',
  owned: 'nothing',
  label: 'nothing',
  component: 'nothing',
  fetch: { inside: 'fetch' },
}

const WORKFLOW_KEYS: KeyTable<WorkflowMeta> = {
  id: 'nothing',
  initial: 'nothing',
  states: 'nothing',
  on: 'nothing',
  actions: { insideEach: 'action' },
  lockedStates: 'nothing',
}

const ACTION_KEYS: KeyTable<ActionDefinition> = {
  label: 'nothing',
  handler: 'nothing',
  requiredFields: 'member',
  allowedStates: 'nothing',
  confirm: 'nothing',
  args: 'nothing',
  nextState: 'nothing',
  condition: 'expression',
  stateless: 'nothing',
}

const INDEX_KEYS: KeyTable<IndexDeclaration> = {
  fields: 'indexFields',
  unique: 'nothing',
}

const RULE_KEYS: KeyTable<PermissionRule> = {
  role: 'nothing',
  can: 'nothing',
  where: 'filter',
  except: 'except',
  description: 'nothing',
}

const LAYOUT_KEYS: KeyTable<Layout> = {
  sections: { insideEach: 'section' },
  tabs: { insideEach: 'tab' },
}

const TAB_KEYS: KeyTable<LayoutTab> = {
  label: 'nothing',
  sections: { insideEach: 'section' },
}

const SECTION_KEYS: KeyTable<LayoutSection> = {
  label: 'nothing',
  fields: 'member',
  collapsible: 'nothing',
  collapsed: 'nothing',
}

const INNER_KEYS = {
  field: FIELD_KEYS,
  fieldOptions: FIELD_OPTION_KEYS,
  button: BUTTON_KEYS,
  fetch: FETCH_KEYS,
  link: LINK_KEYS,
  workflow: WORKFLOW_KEYS,
  action: ACTION_KEYS,
  index: INDEX_KEYS,
  rule: RULE_KEYS,
  layout: LAYOUT_KEYS,
  tab: TAB_KEYS,
  section: SECTION_KEYS,
}

/** The keys of one part of a doctype file, each with how it names fields. */
export function keysOf(part: PartName): Readonly<Record<string, FieldNaming>> {
  if (part !== 'doctype') return INNER_KEYS[part]
  return Object.fromEntries(DOCTYPE_KEY_NAMES.map((key) => [key, DOCTYPE_KEYS[key].names]))
}
