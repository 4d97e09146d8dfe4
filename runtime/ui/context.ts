import { getCurrentInstance, onMounted, shallowRef, type App, type Component, type Ref } from 'vue'
import { configOf, type LayoutPart, type StonecropConfig } from './config.ts'
import { Locale } from './locale/locale.ts'
import { STRINGS, type Strings } from './strings.ts'

export interface UI {
  readonly config: StonecropConfig
  readonly locale: Locale
  t: (key: keyof Strings, values?: Record<string, string | number | undefined>) => string
  /** The app's component for a part of the layout, or else ours. */
  part: (name: LayoutPart, ours: Component) => Component
}

const contexts = new WeakMap<App, UI>()

function createUI(app: App): UI {
  const config = configOf(app)
  let known: { config: StonecropConfig; locale: Locale } | undefined
  const ui: UI = {
    get config() {
      return config.value
    },
    get locale() {
      if (known?.config !== config.value)
        known = {
          config: config.value,
          locale: new Locale(config.value.locale, config.value.timeZone, {
            yes: ui.t('yes'),
            no: ui.t('no'),
          }),
        }
      return known.locale
    },
    t: (key, values = {}) =>
      (config.value.strings?.[key] ?? STRINGS[key]).replace(
        /\{(\w+)\}/g,
        (_place, name: string) => {
          const value = values[name]
          return typeof value === 'number' ? ui.locale.numbers.format(value) : (value ?? '')
        },
      ),
    part: (name, ours) => config.value.layout?.[name] ?? ours,
  }
  return ui
}

/** The settings, texts and formats of the app that a component is in. */
export function useUI(): UI {
  const { app } = getCurrentInstance()!.appContext
  if (!contexts.has(app)) contexts.set(app, createUI(app))
  return contexts.get(app)!
}

export function useIsMounted(): Readonly<Ref<boolean>> {
  const isMounted = shallowRef(false)
  onMounted(() => (isMounted.value = true))
  return isMounted
}
