/** It imports no component, so a plugin that configures the pages adds nothing to the app's other pages. */
import { shallowRef, type App, type Component, type ShallowRef } from 'vue'
import type { FieldTypeName } from '../schema/field-types/index.ts'
import type { DesktopEvents } from './desktop/types.ts'
import type { Strings } from './strings.ts'

/** One component for forms and for cells, or one for each. */
export type FieldOverride = Component | { form?: Component; display?: Component }
export type ButtonKind = 'save' | 'create' | 'delete' | 'action' | 'cancel' | 'page' | 'default'
export type LayoutPart = 'sidebar' | 'header' | 'table' | 'tabs' | 'menu' | 'notice'

export interface StonecropConfig {
  /** Default: the browser's. */
  locale?: string
  /** Default: the browser's. */
  timeZone?: string
  strings?: Partial<Strings>
  types?: Partial<Record<FieldTypeName, FieldOverride>>
  /** By `slug.fieldname`. */
  fields?: Record<string, FieldOverride>
  buttons?: Partial<Record<ButtonKind, Component>>
  layout?: Partial<Record<LayoutPart, Component>>
  /** By slug. */
  pages?: Record<string, { list?: Component; record?: Component; create?: Component }>
  /** Hears what `Desktop` emits, on the built-in pages too. */
  on?: { [Name in keyof DesktopEvents]?: (payload: DesktopEvents[Name]) => void }
}

const configs = new WeakMap<App, ShallowRef<StonecropConfig>>()

export function configOf(app: App): ShallowRef<StonecropConfig> {
  if (!configs.has(app)) configs.set(app, shallowRef({}))
  return configs.get(app)!
}

/**
 * Adds to how the components of one app look and speak. It can be called again, as when the user picks a language.
 *
 * @example configureStonecrop(nuxtApp.vueApp, { locale: 'de-DE', strings: { save: 'Speichern' } })
 */
export function configureStonecrop(app: App, config: StonecropConfig): void {
  const current = configOf(app)
  const merged = Object.entries(config).map(([key, value]) => [
    key,
    typeof value === 'object' ? { ...current.value[key as 'strings'], ...value } : value,
  ])
  current.value = { ...current.value, ...Object.fromEntries(merged) }
}
