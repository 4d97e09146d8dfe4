import type { App } from 'vue'
import * as components from './components.ts'
import { configureStonecrop, type StonecropConfig } from './config.ts'

/**
 * Registers every component globally, for an app without Nuxt.
 *
 * @example createApp(App).use(install, { locale: 'de-DE' })
 */
export function install(app: App, config: StonecropConfig = {}): void {
  configureStonecrop(app, config)
  for (const [name, component] of Object.entries(components)) {
    app.component(name, component)
  }
}
