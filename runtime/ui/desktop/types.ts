import type { UnwrapNestedRefs } from 'vue'
import type { ListState } from '../../core/records/use-list.ts'
import type { RecordState } from '../../core/records/use-record.ts'
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { DoctypeName, DoctypeRecord } from '../../schema/record.ts'
import type { FieldButtonEvent, FieldChange, FormField } from '../types.ts'

export type DesktopView = 'doctypes' | 'records' | 'record'
export type Query = Readonly<Record<string, string | readonly string[] | undefined>>

/** A page of the desktop to go to. */
export interface NavigationTarget {
  /** `doctypes` is the home page, `records` a list, and `record` a form. */
  view: DesktopView
  /** The doctype's slug. */
  doctype?: string
  /** The record's id, or `new` for an empty form. */
  recordId?: string
  /** Tells the empty form from a stored record whose id is `new`. */
  isNew?: boolean
  /** A list's search, filters, order and page. */
  query?: Query
  /** Replaces the current entry of the browser's history, and does not add one. */
  replace?: boolean
}

/** Joins `Desktop` to the host's router. The getters must read reactive state. */
export interface RouteAdapter {
  getCurrentDoctype: () => string
  getCurrentRecordId: () => string
  getCurrentView: () => DesktopView
  navigate: (target: NavigationTarget) => unknown
  /** Whether the route is an empty form. Default: whether the id is `new`. */
  isNewRecord?: () => boolean
  /** Returns the URL's query. Without it, a list keeps its state in memory. */
  getQuery?: () => Query
  /** Returns a target's URL. Without it, links cannot be opened in a new tab. */
  getHref?: (target: NavigationTarget) => string
  /**
   * Adds a guard to the router, so that unsaved changes hold back any navigation and not only
   * Desktop's own. Returns a function that removes the guard.
   */
  beforeLeave?: (mayLeave: () => Promise<boolean>) => () => void
}

/** The payload of Desktop's `record:open` event. */
export interface RecordOpenEventPayload {
  doctype: string
  recordId: string
}

/** The payload of Desktop's `action` event. */
export interface ActionEventPayload extends RecordOpenEventPayload {
  /** An action of the workflow, `SAVE` or `DELETE`. */
  name: string
  /** The record as it stood in the form. */
  data: JsonObject
}

/** Adds to a payload the record that the event is about. A new record has no `recordId`. */
export type WithRecord<Payload> = Payload & {
  doctype: string
  recordId: string | undefined
  record: JsonObject
}

/** The payload of each event that `Desktop` emits, and that `on` in the configuration hears. */
export interface DesktopEvents {
  navigate: NavigationTarget
  'record:open': RecordOpenEventPayload
  update: WithRecord<FieldChange>
  blur: WithRecord<FieldChange>
  button: WithRecord<FieldButtonEvent>
  /** Emitted after the server has saved the record. `before` is undefined for a new record. */
  save: WithRecord<{ before: JsonObject | undefined; changedFields: string[] }>
  'row:select': WithRecord<object>
  page: { doctype: string; page: number; offset: number; limit: number }
}

/** What content inside `Desktop` gets from `inject('desktopMethods')`. */
export interface DesktopMethods {
  /** Goes to a doctype's list. */
  navigateToDoctype: (doctype: string) => Promise<void>
  /** Goes to a record of the current doctype, unless another doctype is named. */
  openRecord: (recordId: string, doctype?: string) => Promise<void>
  /** Goes to an empty form of the current doctype, unless another doctype is named. */
  createNewRecord: (doctype?: string) => Promise<void>
  /** Deletes a record once the user has confirmed. Default: the open record. */
  handleDelete: (recordId?: string) => Promise<void>
  /** Runs an action on the open record, with `data` if given and otherwise with its form's. */
  emitAction: (name: string, data?: JsonObject) => void
}

export interface BaseElement {
  label: string
  /** @default true */
  show?: boolean
}

/** Something that the user can choose in an `ActionSet`: a button, or an item of a dropdown. */
export interface ElementAction extends BaseElement {
  /** A URL to go to. */
  link?: string
  /** Called when the element is chosen. */
  action?: () => unknown
  disabled?: boolean
  variant?: 'primary' | 'secondary' | 'danger'
}

/** A button of an `ActionSet`. */
export type ButtonElement = ElementAction & {
  type: 'button'
  kind?: 'save' | 'create' | 'delete' | 'action'
}

/** A menu of an `ActionSet`. It is left out if none of its actions is shown. */
export type DropdownElement = BaseElement & { type: 'dropdown'; actions: readonly ElementAction[] }

/** One of the `elements` of an `ActionSet`. */
export type ActionElements = ButtonElement | DropdownElement

/** A result in the `CommandPalette`. */
export interface Command {
  title: string
  description?: string
  action?: () => unknown
}

export interface PaletteProps {
  /** Returns the commands that match the text. They are shown at once. */
  commands?: (text: string) => readonly Command[]
  /** Finds more results, which may take a while. They are shown after the commands. */
  search?: (text: string) => readonly Command[] | Promise<readonly Command[]>
  /** Shown in the search box while it is empty. */
  placeholder?: string
}

/** A tab of `SheetNav`, which stands for an open record. */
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
  /**
   * Runs `save`, `delete` or an action as the built-in buttons do: it asks for confirmation where
   * they would, and navigates after a record is created or deleted.
   */
  run: (action: string) => Promise<boolean>
  /** Goes back to the list, or closes the overlay that the form is in. */
  back: () => Promise<void>
}

/** The props of a component that stands in for the sidebar. Its slot holds the sidebar's foot. */
export interface SidebarProps {
  /** The link to the home page, then one for each doctype. */
  items: readonly { label: string; href?: string; isCurrent: boolean; open: () => unknown }[]
  openPalette: () => void
}

/** The props of a component that stands in for a page's header. Its slot holds the buttons. */
export interface HeaderProps {
  title: string
  /** A link to the list that a record belongs to. */
  parent?: { label: string; href?: string; open: () => unknown }
  /** The record's state in its workflow. */
  state?: string
  /** All the states of the workflow. */
  states?: readonly string[]
  /** The level of the heading, which is 2 in an overlay. */
  level?: 1 | 2
}
