// This file must import no component. A plugin that configures the pages is loaded on every page
// of the app, and would bring the components along.
import { shallowRef, type App, type Component, type ShallowRef } from 'vue'
import type { FieldTypeName } from '../schema/field-types/index.ts'
import type { DesktopEvents } from './desktop/types.ts'
import type { Strings } from './strings.ts'

/** One component that both edits and displays a value, or one for each job. */
export type FieldOverride = Component | { form?: Component; display?: Component }

/** What a button does, by which an app can replace it. */
export type ButtonKind = 'save' | 'create' | 'delete' | 'action' | 'cancel' | 'page' | 'default'

/** A part of the pages that an app can replace. */
export type LayoutPart = 'sidebar' | 'header' | 'table' | 'tabs' | 'menu' | 'notice'

/** The language and formats of the components, and the app's own components that replace ours. */
export interface StonecropConfig {
  /** The locale of numbers and dates, such as `de-DE`. Default: the browser's. */
  locale?: string
  /** The zone in which times are shown, such as `Europe/Berlin`. Default: the browser's. */
  timeZone?: string
  /** Texts that replace those of `STRINGS`. */
  strings?: Partial<Strings>
  /** Components for all fields of a type. */
  types?: Partial<Record<FieldTypeName, FieldOverride>>
  /** Components for single fields, by `slug.fieldname`. */
  fields?: Record<string, FieldOverride>
  /** Components for buttons. They get `ButtonProps`. */
  buttons?: Partial<Record<ButtonKind, Component>>
  /** Components for parts of the pages. */
  layout?: Partial<Record<LayoutPart, Component>>
  /** Components for whole pages, by the slug of their doctype. */
  pages?: Record<string, { list?: Component; record?: Component; create?: Component }>
  /** Listeners for the events of `Desktop`. They are called on the built-in pages too. */
  on?: { [Name in keyof DesktopEvents]?: (payload: DesktopEvents[Name]) => void }
}

const configs = new WeakMap<App, ShallowRef<StonecropConfig>>()

export function configOf(app: App): ShallowRef<StonecropConfig> {
  let config = configs.get(app)
  if (!config) {
    config = shallowRef({})
    configs.set(app, config)
  }
  return config
}

/**
 * Configures the components of one app. It can be called again, as when the user picks a language.
 * Settings that are objects, such as `strings`, are merged with those of earlier calls.
 *
 * @example configureStonecrop(nuxtApp.vueApp, { locale: 'de-DE', strings: { save: 'Speichern' } })
 */
export function configureStonecrop(app: App, config: StonecropConfig): void {
  const current = configOf(app)
  const merged: Record<string, unknown> = { ...current.value }
  for (const [key, value] of Object.entries(config)) {
    merged[key] = typeof value === 'object' ? { ...(merged[key] as object), ...value } : value
  }
  current.value = merged
}
