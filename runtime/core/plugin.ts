import { defineStore, type Pinia } from 'pinia'
import {
  hasInjectionContext,
  inject,
  type App,
  type Component,
  type InjectionKey,
  type Plugin,
} from 'vue'
import type { DataClient } from '../schema/api.ts'
import { Registry, type GetMeta, type RouterLike } from './registry.ts'
import { createState, Stonecrop, type StonecropOptions } from './stonecrop.ts'

export interface StonecropPluginOptions extends StonecropOptions {
  registry?: Registry
  router?: RouterLike
  /** Loads a doctype that is not registered yet. Default: ask the client. */
  getMeta?: GetMeta
  client?: DataClient
  /** Components to register globally, so that a field's `component` can name them. */
  components?: Record<string, Component>
  /** Call `onRouterInitialized` once the app is mounted. */
  autoInitializeRouter?: boolean
  onRouterInitialized?: (registry: Registry, stonecrop: Stonecrop) => unknown
}

const STONECROP_KEY: InjectionKey<Stonecrop> = Symbol.for('stonecrop')

const useStonecropStore = defineStore('stonecrop', { state: createState })

/** Set only in a browser, which has one user. On a server it would pass one request's state to the next. */
let inBrowser: Stonecrop | undefined

/** The app's instance. On a server it is known only where `inject` works, such as in a component's setup or a plugin. */
export function getStonecrop(): Stonecrop | undefined {
  return (hasInjectionContext() ? inject(STONECROP_KEY, undefined) : undefined) ?? inBrowser
}

export function requireStonecrop(): Stonecrop {
  const stonecrop = getStonecrop()
  if (!stonecrop)
    throw new Error(
      'Stonecrop is not installed. Add the nuxt-stonecrop module, or call app.use(StonecropPlugin).',
    )
  return stonecrop
}

function install(app: App, options: StonecropPluginOptions = {}): void {
  const {
    registry = new Registry(),
    router,
    getMeta,
    client,
    components = {},
    autoInitializeRouter,
    onRouterInitialized,
  } = options
  const pinia = app.config.globalProperties.$pinia as Pinia | undefined
  Object.assign(registry, {
    router: router ?? registry.router,
    getMeta: getMeta ?? registry.getMeta,
  })
  const stonecrop = new Stonecrop(registry, options, pinia && useStonecropStore(pinia).$state)
  if (client) stonecrop.setClient(client)
  if (typeof window !== 'undefined') inBrowser = stonecrop
  app.provide(STONECROP_KEY, stonecrop)
  for (const [name, component] of Object.entries(components)) app.component(name, component)

  const { mount } = app
  if (!autoInitializeRouter) return
  app.mount = (...args) => {
    const root = mount(...args)
    onRouterInitialized?.(registry, stonecrop)
    return root
  }
}

/**
 * Gives an app an instance of its own, so requests that are rendered on a server share nothing. Its state is in Pinia, if that is installed first.
 *
 * @example createApp(App).use(StonecropPlugin, { router, client })
 */
export const StonecropPlugin: Plugin<[StonecropPluginOptions?]> = { install }
