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

/** The options of `app.use(StonecropPlugin, options)`. */
export interface StonecropPluginOptions extends StonecropOptions {
  /** A registry of your own. Default: a new, empty one. */
  registry?: Registry
  /** A Vue Router, for `Desktop` and for the routes that `registry.addDoctype` adds. */
  router?: RouterLike
  /** Loads a doctype that is not registered yet. Default: ask the client. */
  getMeta?: GetMeta
  /** The back end from which records are read, and on which actions run. */
  client?: DataClient
  /** Components to register globally, so that a field's `component` can name them. */
  components?: Record<string, Component>
  /** Call `onRouterInitialized` once the app is mounted. */
  autoInitializeRouter?: boolean
  onRouterInitialized?: (registry: Registry, stonecrop: Stonecrop) => unknown
}

const STONECROP_KEY: InjectionKey<Stonecrop> = Symbol.for('stonecrop')

const useStonecropStore = defineStore('stonecrop', { state: createState })

/**
 * The instance for code that runs outside of Vue's injection context. It is set only in a browser,
 * which has one user. On a server it would leak one request's state to the next.
 */
let browserInstance: Stonecrop | undefined

/**
 * The app's Stonecrop instance, or undefined if the plugin is not installed. On a server it is
 * found only where `inject` works, such as in a component's setup or a plugin.
 *
 * @example getStonecrop()?.operationLog.undo()
 */
export function getStonecrop(): Stonecrop | undefined {
  const injected = hasInjectionContext() ? inject(STONECROP_KEY, undefined) : undefined
  return injected ?? browserInstance
}

/** As `getStonecrop`, but it throws if there is no instance. */
export function requireStonecrop(): Stonecrop {
  const stonecrop = getStonecrop()
  if (!stonecrop)
    throw new Error(
      'Stonecrop is not installed. Add the nuxt-stonecrop module, or call app.use(StonecropPlugin).',
    )
  return stonecrop
}

function afterMount(app: App, callback: () => void): void {
  const { mount } = app
  app.mount = (...args) => {
    const root = mount(...args)
    callback()
    return root
  }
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
  registry.router = router ?? registry.router
  registry.getMeta = getMeta ?? registry.getMeta

  const pinia = app.config.globalProperties.$pinia as Pinia | undefined
  const state = pinia && useStonecropStore(pinia).$state
  const stonecrop = new Stonecrop(registry, options, state)
  if (client) stonecrop.setClient(client)
  if (typeof window !== 'undefined') browserInstance = stonecrop

  app.provide(STONECROP_KEY, stonecrop)
  for (const [name, component] of Object.entries(components)) app.component(name, component)
  if (autoInitializeRouter) afterMount(app, () => onRouterInitialized?.(registry, stonecrop))
}

/**
 * The Vue plugin. Each app gets a Stonecrop instance of its own, so requests that are rendered on a
 * server share nothing. The state is kept in Pinia, if that is installed first.
 *
 * @example createApp(App).use(StonecropPlugin, { router, client })
 */
export const StonecropPlugin: Plugin<[StonecropPluginOptions?]> = { install }
