import type { UnwrapNestedRefs } from 'vue'
import type { ListState } from '../../core/records/use-list.ts'
import type { RecordState } from '../../core/records/use-record.ts'
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { DoctypeName, DoctypeRecord } from '../../schema/record.ts'
import type { FieldButtonEvent, FieldChange, FormField } from '../types.ts'

export type DesktopView = 'doctypes' | 'records' | 'record'
export type Query = Readonly<Record<string, string | readonly string[] | undefined>>

export interface NavigationTarget {
  view: DesktopView
  doctype?: string
  /** `new` for an empty form, which `isNew` tells from a record with that id. */
  recordId?: string
  isNew?: boolean
  /** A list's search, filters, order and page. */
  query?: Query
  /** Takes the place of the present entry of the history. */
  replace?: boolean
}

/** Joins `Desktop` to the host's router. The getters must read reactive state. */
export interface RouteAdapter {
  getCurrentDoctype: () => string
  getCurrentRecordId: () => string
  getCurrentView: () => DesktopView
  navigate: (target: NavigationTarget) => unknown
  /** Default: whether the id is `new`. */
  isNewRecord?: () => boolean
  /** Without it, a list keeps its state in memory. */
  getQuery?: () => Query
  /** Without it, links cannot be opened in a new tab. */
  getHref?: (target: NavigationTarget) => string
  /** Lets unsaved changes hold back any navigation, not only Desktop's own. Returns how to stop. */
  beforeLeave?: (mayLeave: () => Promise<boolean>) => () => void
}

export interface RecordOpenEventPayload {
  doctype: string
  recordId: string
}

export interface ActionEventPayload extends RecordOpenEventPayload {
  /** An action of the workflow, `SAVE` or `DELETE`. */
  name: string
  /** The form as it stood. */
  data: JsonObject
}

type OnRecord<Payload> = Payload & {
  doctype: string
  recordId: string | undefined
  record: JsonObject
}

export interface DesktopEvents {
  navigate: NavigationTarget
  'record:open': RecordOpenEventPayload
  update: OnRecord<FieldChange>
  blur: OnRecord<FieldChange>
  button: OnRecord<FieldButtonEvent>
  /** After the server has taken it. `before` is undefined for a new record. */
  save: OnRecord<{ before: JsonObject | undefined; changedFields: string[] }>
  'row:select': OnRecord<object>
  page: { doctype: string; page: number; offset: number; limit: number }
}

/** What content inside `Desktop` gets from `inject('desktopMethods')`. */
export interface DesktopMethods {
  navigateToDoctype: (doctype: string) => Promise<void>
  /** In the present doctype, unless another is named. */
  openRecord: (recordId: string, doctype?: string) => Promise<void>
  createNewRecord: (doctype?: string) => Promise<void>
  /** Asks first. Default: the open record. */
  handleDelete: (recordId?: string) => Promise<void>
  emitAction: (name: string, data?: JsonObject) => void
}

export interface BaseElement {
  label: string
  /** @default true */
  show?: boolean
}

export interface ElementAction extends BaseElement {
  link?: string
  action?: () => unknown
  disabled?: boolean
  variant?: 'primary' | 'secondary' | 'danger'
}

export type ButtonElement = ElementAction & {
  type: 'button'
  kind?: 'save' | 'create' | 'delete' | 'action'
}
export type DropdownElement = BaseElement & { type: 'dropdown'; actions: readonly ElementAction[] }
export type ActionElements = ButtonElement | DropdownElement

export interface Command {
  title: string
  description?: string
  action?: () => unknown
}

export interface Sheet {
  key: string
  title: string
  href?: string
}

/** The props of a page that stands in for a doctype's list. */
export interface ListPageProps<Name extends DoctypeName = DoctypeName> {
  meta: ResolvedDoctypeMeta
  list: UnwrapNestedRefs<ListState<DoctypeRecord<Name>>>
  columns: FormField[]
  open: (record: { _id: string }) => Promise<void>
  create: () => Promise<void>
  goToPage: (page: number) => Promise<void>
}

/** The props of a page that stands in for a doctype's form. */
export interface RecordPageProps<Name extends DoctypeName = DoctypeName> {
  meta: ResolvedDoctypeMeta
  form: UnwrapNestedRefs<RecordState<DoctypeRecord<Name>>>
  schema: FormField[]
  /** Runs `save`, `delete` or an action as the built-in buttons do: it asks where it should, and moves on afterwards. */
  run: (action: string) => Promise<boolean>
  back: () => Promise<void>
}

export interface SidebarProps {
  items: readonly { label: string; href?: string; isCurrent: boolean; open: () => unknown }[]
  openPalette: () => void
}

/** Its slot holds the page's buttons. */
export interface HeaderProps {
  title: string
  parent?: { label: string; href?: string; open: () => unknown }
  state?: string
  states?: readonly string[]
  level?: 1 | 2
}
