import {
  inject,
  type Component,
  type ComputedRef,
  type InjectionKey,
  type Ref,
  type ShallowReactive,
} from 'vue'
import type { CallerDescription, DoctypeSummary } from '../../schema/api.ts'
import { required } from '../../schema/assert.ts'
import type { ErrorCode } from '../../schema/errors.ts'
import type { ActionEventPayload, Command, DesktopEvents } from './types.ts'
import type { Navigation } from './use-navigation.ts'
import type { Overlays } from './use-overlays.ts'
import type { Sheets } from './use-sheets.ts'

/** A record's form that is open, on the page or in an overlay. */
export interface OpenForm {
  isDirty: () => boolean
  /** Returns the record as it stands in the form, with its doctype and id. */
  snapshot: () => Omit<ActionEventPayload, 'name'>
  /** Runs `save`, `delete` or an action of the workflow. Resolves to whether it succeeded. */
  run: (action: string) => Promise<boolean>
  /** Returns the record's actions, for the command palette. */
  commands: () => Command[]
}

/** What `Desktop` provides to its views. */
export interface DesktopContext extends Navigation {
  /** The doctypes in the menu. */
  doctypes: ComputedRef<DoctypeSummary[]>
  caller: ComputedRef<CallerDescription | undefined>
  /** Each form adds itself when it is mounted, so the topmost is the last. */
  openForms: ShallowReactive<OpenForm[]>
  openOverlay: Overlays['openOverlay']
  setSheet: Sheets['setSheet']
  removeSheet: Sheets['removeSheet']
  /** @param label the label of the button that says yes */
  confirm: (message: string, label?: string) => Promise<boolean>
  toast: (message: string, isError?: boolean) => void
  /** Emits an event of `Desktop`, and calls its listener in the app's configuration. */
  emitEvent: <Name extends keyof DesktopEvents>(name: Name, payload: DesktopEvents[Name]) => void
  /** Emits `action`. Returns true if the host listens, and so runs the action itself. */
  delegateAction: (payload: ActionEventPayload) => boolean
}

/** What a framework around the desktop, such as Nuxt, may provide to it. */
export interface DesktopHost {
  /** Sets the document's title while the calling component is shown. */
  useTitle?: (title: () => string | undefined) => void
  /** Called when an error keeps a page from showing, so the host can set the response's status. */
  onFailure?: (code: ErrorCode) => void
  /** Shown to a Guest in place of what they may not read. */
  signIn?: Component
  /** The theme that the user has chosen, kept where a render on the server can read it. */
  theme?: Ref<string | null | undefined>
}

export const DESKTOP_KEY: InjectionKey<DesktopContext> = Symbol('desktop')
export const HOST_KEY: InjectionKey<DesktopHost> = Symbol('desktop host')

export function useDesktop(): DesktopContext {
  return required(inject(DESKTOP_KEY), 'The views of the desktop are rendered inside Desktop')
}

export function useHost(): DesktopHost {
  return inject(HOST_KEY, {})
}
