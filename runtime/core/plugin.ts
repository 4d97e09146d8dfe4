import type { App, Component, InjectionKey, Plugin } from 'vue'
import { Registry, type GetMeta } from './registry.ts'
import { Stonecrop } from './stonecrop.ts'

export interface StonecropPluginOptions {
  registry?: Registry
  /** Loads a doctype that is not registered yet. */
  getMeta?: GetMeta
  /** Components to register globally, so that a field's `component` can name them. */
  components?: Record<string, Component>
  /** The reactive object that the state tree lives in, such as the state of a Pinia store. */
  state?: object
}

export const STONECROP_KEY: InjectionKey<Stonecrop> = Symbol.for('stonecrop')

/** Each app gets an instance of its own, so requests that are rendered on the server share nothing. */
export function installStonecrop(app: App, { registry = new Registry(), getMeta, components = {}, state }: StonecropPluginOptions = {}): Stonecrop {
  registry.getMeta = getMeta ?? registry.getMeta
  const stonecrop = new Stonecrop(registry, state)
  app.provide(STONECROP_KEY, stonecrop)
  for (const [name, component] of Object.entries(components)) app.component(name, component)
  return stonecrop
}

/** @example createApp(App).use(StonecropPlugin, { getMeta }) */
export const StonecropPlugin: Plugin<[StonecropPluginOptions?]> = { install: installStonecrop }
