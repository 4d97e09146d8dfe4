import {
  inject,
  type Component,
  type ComputedRef,
  type InjectionKey,
  type Ref,
  type ShallowReactive,
} from 'vue'
import type { CallerDescription, DoctypeSummary } from '../../schema/api.ts'
import type { ErrorCode } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { ActionEventPayload, Command, DesktopEvents } from './types.ts'
import type { Navigation } from './use-navigation.ts'

/** A record's form that is open, on the page or in an overlay. */
export interface OpenForm {
  isDirty: () => boolean
  snapshot: () => Omit<ActionEventPayload, 'name'>
  run: (action: string) => Promise<boolean>
  commands: () => Command[]
}

export interface Overlay {
  doctype: string
  recordId?: string
  /** What a new record starts with. */
  values?: JsonObject
}

/** What the views of a desktop share. */
export interface DesktopContext extends Navigation {
  doctypes: ComputedRef<DoctypeSummary[]>
  caller: ComputedRef<CallerDescription | undefined>
  /** The topmost is the last. */
  forms: ShallowReactive<OpenForm[]>
  openOverlay: (overlay: Overlay) => void
  /** Lists a record among the open ones, or with no title takes it off. */
  setSheet: (doctype: string, recordId: string, title: string | undefined) => void
  confirm: (message: string, label?: string) => Promise<boolean>
  toast: (message: string, isError?: boolean) => void
  tell: <Name extends keyof DesktopEvents>(name: Name, payload: DesktopEvents[Name]) => void
  /** Hands an action to the host, if that runs them itself. */
  delegate: (payload: ActionEventPayload) => boolean
}

/** What only a framework around the desktop can do. */
export interface DesktopHost {
  useTitle?: (title: () => string | undefined) => void
  /** Hears what keeps a page from showing, for the status of a response. */
  onFailure?: (code: ErrorCode) => void
  /** Shown to a Guest in place of what they may not read. */
  signIn?: Component
  /** The theme that the user has chosen, kept where a render on the server can read it. */
  theme?: Ref<string | null | undefined>
}

export const DESKTOP_KEY: InjectionKey<DesktopContext> = Symbol('desktop')
export const HOST_KEY: InjectionKey<DesktopHost> = Symbol('desktop host')

export const useDesktop = (): DesktopContext => inject(DESKTOP_KEY)!
export const useHost = (): DesktopHost => inject(HOST_KEY, {})
