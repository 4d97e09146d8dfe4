import { useMounted } from '@vueuse/core'
import { getCurrentInstance, type App, type AppContext, type Component, type Ref } from 'vue'
import { required } from '../schema/assert.ts'
import { configOf, type LayoutPart, type StonecropConfig } from './config.ts'
import { Locale } from './locale/locale.ts'
import { STRINGS, type Strings } from './strings.ts'

type TextValues = Record<string, string | number | undefined>

export interface UI {
  readonly config: StonecropConfig
  readonly locale: Locale
  /** Returns a text in the app's language, with its `{placeholders}` filled in. */
  t: (key: keyof Strings, values?: TextValues) => string
  /** Returns the app's component for a part of the layout, or else ours. */
  part: (name: LayoutPart, ours: Component) => Component
}

const PLACEHOLDER = /\{(\w+)\}/g

const contexts = new WeakMap<App, UI>()

function createUI(app: App): UI {
  const config = configOf(app)
  let cached: { config: StonecropConfig; locale: Locale } | undefined

  function currentLocale(): Locale {
    if (cached?.config !== config.value) {
      const words = { yes: translate('yes'), no: translate('no') }
      const locale = new Locale(config.value.locale, config.value.timeZone, words)
      cached = { config: config.value, locale }
    }
    return cached.locale
  }

  function translate(key: keyof Strings, values: TextValues = {}): string {
    const template = config.value.strings?.[key] ?? STRINGS[key]
    return template.replace(PLACEHOLDER, (_match, name: string) => {
      const value = values[name]
      return typeof value === 'number' ? currentLocale().numbers.format(value) : (value ?? '')
    })
  }

  return {
    get config() {
      return config.value
    },
    get locale() {
      return currentLocale()
    },
    t: translate,
    part: (name, ours) => config.value.layout?.[name] ?? ours,
  }
}

/** The context of the Vue app that the calling component is in. */
export function useAppContext(): AppContext {
  return required(getCurrentInstance(), 'A composable is called during setup').appContext
}

/** The settings, texts and formats of the app that the calling component is in. */
export function useUI(): UI {
  const { app } = useAppContext()
  let ui = contexts.get(app)
  if (!ui) {
    ui = createUI(app)
    contexts.set(app, ui)
  }
  return ui
}

/** False on the server and during hydration, so it guards what only the browser can render. */
export const useIsMounted: () => Readonly<Ref<boolean>> = useMounted
